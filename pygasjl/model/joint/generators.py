"""Generators: limits, commitment, ramps, costs and fuel."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.physics import Scale
from pygasjl.network.joint import JointInstance
from pygasjl.network.power import MEGAWATT
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.laws import Square
from pygasjl.rounding import conflicts

INF = np.inf


@dataclass(frozen=True, eq=False)
class Generation:
    power: Indices
    on: Indices  # fixed for a unit that is not committable
    fuel: Indices  # of the gas-fired ones


def add_squares(builder: Builder, name: str, of: Indices, cost: Floats | float = 0.0) -> Indices:
    reach = np.maximum(-builder.lower[of], builder.upper[of])
    square = builder.variables(name, 0.0, reach**2, cost)
    builder.law(name, Square.of(square, of))
    return square


def add_generators(builder: Builder, joint: JointInstance, drawn: float) -> Generation:
    """`drawn` is the most that loads, shunts and lines can take or give in one period."""
    units, hours, scale = joint.grid.generators, joint.hours, Scale.of(joint.gas)
    low, high = (limit / scale.power for limit in joint.generator_range)
    high = np.clip(drawn - low.clip(max=0).sum(axis=1, keepdims=True) + 1, low, high)
    low = np.maximum(low, -drawn - high.clip(min=0).sum(axis=1, keepdims=True) - 1)
    power = builder.variables(
        "power",
        np.where(units.committable, 0.0, low),
        high,
        hours * (scale.power / MEGAWATT) * units.cost,
    )
    on = np.empty_like(power)
    free, fixed_cost = units.committable, hours * units.cost_fixed
    on[:, free] = builder.binaries("on", power[:, free].shape, fixed_cost[free])
    running = joint.available[:, ~free]
    on[:, ~free] = builder.variables("always_on", running, running)
    builder.add_cost(constant=float((running @ fixed_cost[~free]).sum()))
    _add_commitment(builder, joint, power[:, free], on[:, free], low[:, free])
    _add_ramps(builder, joint, power, on)
    curved = units.cost_quadratic > 0
    add_squares(
        builder,
        "power_cost",
        power[:, curved],
        hours * (scale.power / MEGAWATT) ** 2 * units.cost_quadratic[curved],
    )
    _add_cost_curves(builder, joint, power, on)
    return Generation(power, on, _add_fuel(builder, joint, power, on))


def _add_commitment(
    builder: Builder, joint: JointInstance, power: Indices, on: Indices, low: Floats
) -> None:
    """A unit runs at its minimum in the period that it starts, and in the one before it stops."""
    units = joint.grid.generators.take(joint.grid.generators.committable)
    high, scale = builder.upper[power], Scale.of(joint.gas)
    room, start_power = (high - low).clip(min=0), units.initial_power / scale.power
    known = ~np.isnan(start_power)
    may_start, may_stop = np.ones((2, *on.shape))
    may_start[0], may_stop[0] = known, known & ~conflicts(start_power, low[0])
    # These need no binaries of their own: the rows make them whole wherever `on` is.
    start = builder.variables("start", 0.0, may_start, units.startup_cost)
    stop = builder.variables("stop", 0.0, may_stop, units.shutdown_cost)
    builder.equal("change", [(1, on[1:]), (-1, on[:-1]), (-1, start[1:]), (1, stop[1:])])
    first = [(1, on[0, known]), (-1, start[0, known]), (1, stop[0, known])]
    builder.equal("first_change", first, start_power[known] > 0)
    builder.rows("started", -INF, [(1, start), (-1, on)], 0)
    builder.rows("stopped", -INF, [(1, stop), (1, on)], 1)
    builder.rows("power_min", 0, [(1, power), (-low, on)], INF)
    builder.rows("after_start", -INF, [(1, power), (-high, on), (room, start)], 0)
    before: list[Term] = [(1, power[:-1]), (-high[:-1], on[:-1]), (room[:-1], stop[1:])]
    builder.rows("before_stop", -INF, before, 0)


def _add_ramps(builder: Builder, joint: JointInstance, power: Indices, on: Indices) -> None:
    """They limit the change in the output above the minimum of a unit that can be off."""
    units, scale = joint.grid.generators, Scale.of(joint.gas)
    floor = joint.ramp_floor / scale.power
    was_on = ~units.committable | (units.initial_power > 0)
    initial = units.initial_power / scale.power
    power_before = np.vstack(
        [builder.variables("power_before", *[np.nan_to_num(initial)] * 2), power[:-1]]
    )
    on_before = np.vstack([builder.variables("on_before", was_on, was_on), on[:-1]])
    follows = np.ones(power.shape, dtype=bool)
    follows[0] = ~np.isnan(initial)
    change = np.abs(builder.activity([(1, power), (-1, power_before)])).max(axis=0) + np.abs(floor)
    for name, sign, ramp, running in (
        ("ramp_up", 1, units.ramp_up, on),
        ("ramp_down", -1, units.ramp_down, on_before),
    ):
        period, unit = at = np.nonzero(follows & np.isfinite(ramp))
        rise = [(sign, power[at]), (-sign, power_before[at])]
        less_floor = [(-sign * floor[unit], on[at]), (sign * floor[unit], on_before[at])]
        allowed = np.minimum(ramp[unit] * joint.horizon.step / scale.power, change[at] + 1)
        builder.rows(name, -INF, [*rise, *less_floor, (-allowed, running[period, unit])], 0)


def _add_cost_curves(builder: Builder, joint: JointInstance, power: Indices, on: Indices) -> None:
    left, slope, intercept = joint.grid.cost_points.pieces
    unit = joint.grid.cost_point_owner[left]
    _, owner = np.unique(unit, return_inverse=True)
    slope = slope * Scale.of(joint.gas).power
    scale = float(np.abs(slope).max(initial=0)) or 1.0
    terms = [(slope / scale, power[:, unit]), (intercept / scale, on[:, unit])]
    reach = np.abs(builder.activity(terms)).max(initial=0) + np.zeros((len(power), len(set(unit))))
    cost = builder.variables("curve_cost", -reach, reach, joint.hours * scale)
    builder.rows("cost_curve", -INF, [*terms, (-1, cost[:, owner])], 0)


def _add_fuel(builder: Builder, joint: JointInstance, power: Indices, on: Indices) -> Indices:
    fired, scale = joint.grid.generators.gas_fired, Scale.of(joint.gas)
    units, power = joint.grid.generators.take(fired), power[:, fired]
    linear, fixed = units.fuel_rate * scale.power / scale.flow, units.fuel_fixed / scale.flow
    quadratic, most = (
        units.fuel_quadratic * (scale.power / MEGAWATT) ** 2 / scale.flow,
        builder.upper[power],
    )
    # With room to spare, so that a limit that is only implied never takes on a price.
    fuel = builder.variables("fuel", -1.0, (quadratic * most + linear) * most + fixed + 1)
    rows = builder.equal("fuel", [(-1, fuel), (linear, power), (fixed, on[:, fired])])
    curved = quadratic > 0
    square = add_squares(builder, "fuel_curve", power[:, curved])
    builder.add(rows[:, curved], (quadratic[curved], square))
    return fuel
