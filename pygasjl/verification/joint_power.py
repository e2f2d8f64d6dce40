"""The power side of a schedule against DC flow with quadratic losses, in SI units."""

from collections.abc import Iterator

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.network.power import MEGAWATT
from pygasjl.verification.schedule import Schedule, summed
from pygasjl.verification.verdict import Check, outside

RADIAN = 1e-6
_WHOLE = 1e-6


def power_checks(schedule: Schedule) -> Iterator[Check]:
    yield from _lines(schedule)
    yield from _dc_lines(schedule)
    yield from _buses(schedule)
    yield from _generators(schedule)
    yield from _fuel(schedule)


def power_cost(schedule: Schedule) -> float:
    joint, grid, units = schedule.joint, schedule.joint.grid, schedule.joint.grid.generators
    watts, on = schedule("generators", "power"), schedule("generators", "on")
    mw, unserved = watts / MEGAWATT, schedule("loads", "unserved") / MEGAWATT
    rate = (units.cost @ mw + units.cost_quadratic @ mw**2 + units.cost_fixed @ on).sum()
    rate += (grid.unserved_cost or 0.0) * unserved.sum()
    links, sent = grid.dc_lines, schedule("dc_lines", "power") / MEGAWATT
    rate += (links.cost @ sent + links.cost_quadratic @ sent**2 + links.cost_fixed.sum()).sum()
    left, slope, intercept = grid.cost_points.pieces
    owner = grid.cost_point_owner[left]
    pieces = slope[:, None] * watts[owner] + intercept[:, None] * on[owner]
    rate += sum(pieces[owner == unit].max(axis=0).sum() for unit in set(owner))
    change = (on - _before(schedule)[1]) * units.committable[:, None]
    switching = units.startup_cost @ change.clip(min=0) - units.shutdown_cost @ change.clip(max=0)
    return float(joint.hours * rate + switching.sum())


def _before(schedule: Schedule) -> tuple[Floats, Floats]:
    """Output and commitment one period earlier. An unknown past is taken to be like the start."""
    units = schedule.joint.grid.generators
    power, on = schedule("generators", "power"), schedule("generators", "on")
    unknown, was_on = np.isnan(units.initial_power), ~units.committable | (units.initial_power > 0)
    return (
        np.column_stack([np.where(unknown, power[:, 0], units.initial_power), power[:, :-1]]),
        np.column_stack([np.where(unknown, on[:, 0], was_on), on[:, :-1]]),
    )


def _lines(schedule: Schedule) -> Iterator[Check]:
    grid, lines = schedule.joint.grid, schedule.joint.grid.lines
    angle, sent = schedule("buses", "angle"), schedule("lines", "power")
    received = sent - schedule("lines", "loss")
    across = angle[grid.tail] - angle[grid.head]
    turn = across - lines.shift[:, None]
    coupler, base = lines.is_coupler, (grid.base / lines.tap)[:, None]
    admittance = base / np.where(coupler, 1, lines.resistance + 1j * lines.reactance)[:, None]
    through, half_loss = -admittance.imag * turn, admittance.real * turn**2 / 2
    through[coupler] = (sent + received)[coupler] / 2
    half_loss[coupler] = (lines.resistance[:, None] / base * through**2 / 2)[coupler]
    yield Check("angle of a coupler", lines.id[coupler], np.abs(turn[coupler]), RADIAN, "rad")
    error = np.maximum(np.abs(through + half_loss - sent), np.abs(through - half_loss - received))
    yield Check("line flow", lines.id, error, schedule.tolerances.power, "W")
    excess = np.maximum(np.abs(sent), np.abs(received)) - lines.limit[:, None]
    yield Check("line limit", lines.id, excess.clip(min=0), schedule.tolerances.power, "W")
    beyond = outside(across, lines.angle_min[:, None], lines.angle_max[:, None])
    yield Check("angle limit", lines.id, beyond, RADIAN, "rad")


def _dc_lines(schedule: Schedule) -> Iterator[Check]:
    links, sent = schedule.joint.grid.dc_lines, schedule("dc_lines", "power")
    beyond = outside(sent, links.power_min[:, None], links.power_max[:, None])
    yield Check("DC line limit", links.id, beyond, schedule.tolerances.power, "W")
    due = links.loss_fixed[:, None] + links.loss_share[:, None] * sent
    error = np.abs(schedule("dc_lines", "loss") - due)
    yield Check("DC line loss", links.id, error, schedule.tolerances.power, "W")


def _buses(schedule: Schedule) -> Iterator[Check]:
    joint, grid = schedule.joint, schedule.joint.grid
    served, unserved = schedule("loads", "power"), schedule("loads", "unserved")
    yield Check(
        "load",
        grid.loads.id,
        np.abs(served + unserved - joint.load.T),
        schedule.tolerances.power,
        "W",
    )
    beyond = outside(unserved, 0.0, joint.sheddable_load.T)
    yield Check("unserved power", grid.loads.id, beyond, schedule.tolerances.power, "W")
    sent, count = schedule("lines", "power"), len(grid.buses)
    surplus = (
        summed(schedule("generators", "power"), grid.generator_bus, count)
        - summed(served, grid.load_bus, count)
        - summed(sent, grid.tail, count)
        + summed(sent - schedule("lines", "loss"), grid.head, count)
        - summed(schedule("dc_lines", "power"), grid.dc_tail, count)
        + summed(schedule("dc_lines", "power") - schedule("dc_lines", "loss"), grid.dc_head, count)
        - grid.buses.shunt[:, None]
    )
    yield Check("power balance", grid.buses.id, np.abs(surplus), schedule.tolerances.power, "W")


def _generators(schedule: Schedule) -> Iterator[Check]:
    joint, units = schedule.joint, schedule.joint.grid.generators
    power, on = schedule("generators", "power"), schedule("generators", "on")
    committable = units.committable[:, None]
    miss = np.where(committable, np.minimum(abs(on), abs(1 - on)), abs(joint.available.T - on))
    yield Check("commitment", units.id, miss, _WHOLE, "")
    low, high = (np.where(on == 0, 0.0, limit.T) * on for limit in joint.generator_range)
    yield Check(
        "generator limit", units.id, outside(power, low, high), schedule.tolerances.power, "W"
    )
    power_before, on_before = _before(schedule)
    floor = joint.ramp_floor[:, None]
    above, above_before = power - floor * on, power_before - floor * on_before
    up, down = (joint.horizon.step * ramp[:, None] for ramp in (units.ramp_up, units.ramp_down))
    yield Check(
        "ramp", units.id, outside(above - above_before, -down, up), schedule.tolerances.power, "W"
    )
    change = (on - on_before).round() * committable
    excess = np.abs(above * (change > 0) + above_before * (change < 0))
    yield Check(
        "minimum output at a start or stop", units.id, excess, schedule.tolerances.power, "W"
    )


def _fuel(schedule: Schedule) -> Iterator[Check]:
    joint, units = schedule.joint, schedule.joint.grid.generators
    power, fuel = schedule("generators", "power").T, schedule("generators", "fuel")
    due = units.fuel_rate * power + units.fuel_quadratic * (power / MEGAWATT) ** 2
    due += units.fuel_fixed * schedule("generators", "on").T
    yield Check("generator fuel", units.id, np.abs(fuel - due.T), schedule.tolerances.flow, "kg/s")
    demands, linked = joint.network.demands, joint.fuels_generators
    drawn = summed(fuel, joint.grid.fuel_sources(joint.network)[1], len(demands))
    error = np.abs(drawn - schedule("demands", "flow"))
    yield Check("fuel demand", demands.id[linked], error[linked], schedule.tolerances.flow, "kg/s")
