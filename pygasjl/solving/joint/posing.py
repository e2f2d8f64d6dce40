"""What `linepack` and `dispatch` share: posing a case over time, and judging a schedule."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from os import PathLike
from typing import Any, TypeAlias

from pygasjl.clock import Clock
from pygasjl.errors import InputError
from pygasjl.io.profiles import read_shape
from pygasjl.network.case import Case
from pygasjl.network.horizon import Horizon
from pygasjl.network.joint import JointInstance
from pygasjl.network.reading import Reading
from pygasjl.optimise.engines.base import Engine
from pygasjl.problems.steady.methods import steady_instance
from pygasjl.results.answer import Result
from pygasjl.results.table import ResultTable
from pygasjl.solving.run import Controls, Outcome, Point, run
from pygasjl.verification.joint_gas import gas_checks, gas_cost
from pygasjl.verification.joint_power import power_checks, power_cost
from pygasjl.verification.schedule import Schedule
from pygasjl.verification.steady import objective_check
from pygasjl.verification.verdict import Check, judge

Profile: TypeAlias = str | PathLike[str] | Sequence[float] | None


@dataclass(frozen=True, eq=False)
class Posed:
    joint: JointInstance
    options: Mapping[str, Any]  # all that `posed_again` needs
    case: Case

    def solve(
        self,
        problem: str,
        controls: Controls,
        options: Mapping[str, Any],
        work: Callable[[JointInstance, Engine, Clock], Outcome],
    ) -> Result:
        def finish(outcome: Outcome, *_: object) -> Outcome:
            return replace(outcome, details={"step": self.joint.horizon.step, **outcome.details})

        recorded = {**self.options, **options}
        return run(problem, self.case, self.joint, controls, recorded, work, joint_point, finish)


def pose(
    case: Case, nomination: str | None, reading: Reading, profile: Profile, periods: int | None
) -> Posed:
    shape = None
    if profile is not None:
        own = case.section(Horizon)
        shape = (
            read_shape(profile, own.periods, own.step) if own else read_shape(profile)
        ).tolist()
    options = {**reading.options(), "profile": shape, "periods": periods}
    return Posed(posed_again(case, nomination, options), options, case)


def posed_again(case: Case, nomination: str | None, options: Mapping[str, Any]) -> JointInstance:
    shape, periods = options.get("profile"), options.get("periods")
    if not isinstance(periods, int | None) or not isinstance(shape, list | None):
        raise InputError("periods must be a whole number, and the profile a list of numbers")
    gas = steady_instance(case, nomination, Reading.from_options(options))
    return JointInstance.of(case, gas, shape, periods)


def joint_point(joint: JointInstance, tables: Mapping[str, ResultTable]) -> Point:
    schedule = Schedule(joint, tables)
    checks = chain(gas_checks(schedule), power_checks(schedule))
    return Point(tables, gas_cost(schedule) + power_cost(schedule), judge(checks))


def result_checks(
    case: Case, result: Result, tables: Mapping[str, ResultTable]
) -> tuple[JointInstance, list[Check]]:
    schedule = Schedule(posed_again(case, result.nomination, result.options), tables)
    checks = [*gas_checks(schedule), *power_checks(schedule)]
    cost = objective_check(result.objective, gas_cost(schedule) + power_cost(schedule))
    return schedule.joint, [*checks, cost]
