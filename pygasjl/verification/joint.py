"""A schedule of gas and power: both sides together."""

from pygasjl.network.joint import JointInstance
from pygasjl.results.table import Tables
from pygasjl.verification.joint_gas import gas_checks, gas_cost
from pygasjl.verification.joint_power import power_checks, power_cost
from pygasjl.verification.schedule import Schedule
from pygasjl.verification.verdict import Assessment


def assess_joint(joint: JointInstance, tables: Tables) -> Assessment:
    schedule = Schedule(joint, tables)
    checks = [*gas_checks(schedule), *power_checks(schedule)]
    return checks, gas_cost(schedule) + power_cost(schedule)
