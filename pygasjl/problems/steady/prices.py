"""The marginal cost of gas at every node of a steady result, and the limits that bind."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible
from pygasjl.model.circuit.build import circuit_of, point_of
from pygasjl.model.circuit.circuit import CircuitPoint
from pygasjl.model.circuit.physics import Scale
from pygasjl.model.circuit.ranges import with_loose_flows
from pygasjl.model.steady_flow import SteadyFlow, add_steady_flow
from pygasjl.network.pressure_limits import pressure_limits
from pygasjl.network.reading import Instance
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.local.recovery import Recovery
from pygasjl.optimise.local.sensitivity import Sensitivity, sensitivity
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.ranges.propagate import Propagator
from pygasjl.problems.steady.sensible import with_least_fuel
from pygasjl.solving.steps import Point

_TOLERANCE = 1e-3  # of a verified point, generously, in model units
_IMPLIED = {"drop", "pressure", "station_pressure", "rated_ends", "plain_ends"}
_IMPLIED |= {
    f"{name}_{part}" for name in ("rated", "plain") for part in ("warming", "lifted", "head")
}
_STATION_ROWS = {
    "inlet_lower": "inlet_min",
    "inlet_upper": "inlet_max",
    "outlet_lower": "outlet_min",
    "outlet_upper": "outlet_max",
    "mode_potential_upper": "pressure change",
    "mode_pressure_upper": "pressure change",
}


def priced(
    instance: Instance, point: Point, engine: Engine, clock: Clock
) -> tuple[Floats, list[dict[str, Any]]] | None:
    """The price of one more kg/s by node, and the bottlenecks; with every switch held."""
    at, scale = point_of(instance, point.tables), Scale.of(instance)
    # The preset's cap on flows grows with the demand, so it must not count against more demand.
    circuit = circuit_of(replace(instance, flow_cap=instance.flow_cap + scale.flow)).frozen_at(at)
    builder = Builder()
    model = add_steady_flow(builder, with_loose_flows(circuit))
    program = with_least_fuel(builder.build(), model) if instance.least_fuel else builder.build()
    try:
        start = _completed(program, model, at)
    except Infeasible:
        return None
    program = program.with_binaries_of(start.round())
    attempt = Recovery(program, engine).descend(start, clock)
    if attempt is None or not attempt.is_exact:
        return None
    found = sensitivity(_without_implied_bounds(program), attempt.x, model.balance, engine, clock)
    if found is None:
        return None
    if instance.least_fuel:
        found = Sensitivity(scale.shaft_power * found.rows, scale.shaft_power * found.bounds)
    limits = [
        *_machines(instance, model, program, attempt.x, found),
        *_bounds(instance, model, program, attempt.x, found),
        *_stations(instance, model, program, attempt.x, found),
    ]
    binding = [limit for limit in limits if limit["marginal_cost"] > 0]
    binding.sort(key=lambda limit: -limit["saving_at_one_percent"])
    return found.rows[model.balance] / scale.flow, binding


def _completed(program: Program, model: SteadyFlow, at: CircuitPoint) -> Floats:
    given = np.full(program.size, np.nan)
    given[model.potential], given[model.flow] = at.potential, at.flow
    if model.configurations is not None:
        model.configurations.fill_in(given, at.running, np.ones(len(model.mode)))
    lower, upper = (
        np.fmax(program.lower, given - _TOLERANCE),
        np.fmin(program.upper, given + _TOLERANCE),
    )
    return np.where(
        np.isnan(given), np.mean(Propagator(program).tighten(lower, upper), axis=0), given
    )


def _without_implied_bounds(program: Program) -> Program:
    """Otherwise a limit's price could land on a variable or a row that merely mirrors it."""
    lower, upper = program.lower.copy(), program.upper.copy()
    for name in program.variable_blocks.keys() & _IMPLIED:
        block = program.variable_blocks[name]
        lower[block], upper[block] = lower[block] - 1, upper[block] + 1
    sides = program.rows.upper.copy()
    for name, rows in program.row_blocks.items():
        if "_cut_" in name:
            sides[rows] = np.inf
    return replace(program.within(lower, upper), rows=replace(program.rows, upper=sides))


def _limit(
    model: Scale, element: str, table: str, limit: str, value: float, price: float, unit: str
) -> dict[str, Any]:
    """`value` and `price` are in model units."""
    scale = {"Pa": model.pressure, "kg/s": model.flow, "W": model.shaft_power}[unit]
    return {
        "element": element,
        "table": table,
        "limit": limit,
        "value": float(value * scale),
        "unit": unit,
        "marginal_cost": float(abs(price) / scale),
        "saving_at_one_percent": float(abs(price * value) / 100),
    }


def _bounds(
    instance: Instance, model: SteadyFlow, program: Program, x: Floats, found: Sensitivity
) -> Iterator[dict[str, Any]]:
    network, circuit = instance.network, model.circuit
    pressure = circuit.potential.pressures(x[model.potential])
    by_node = found.bounds[model.potential] * circuit.potential.slope(pressure)
    low, high = pressure_limits(instance, ~network.arcs.is_candidate)
    for node in np.flatnonzero(by_node):
        side, limit = ("pressure_min", low) if by_node[node] > 0 else ("pressure_max", high)
        arc = limit.arc[node]
        owner = (network.nodes.id[node], "nodes") if arc < 0 else (network.arcs.id[arc], "arcs")
        yield _limit(circuit.scale, *owner, side, pressure[node], by_node[node], "Pa")

    flow, by_arc = x[model.flow], found.bounds[model.flow]
    for block in ("mode_flow_min", "mode_flow_max"):
        by_arc[circuit.edges.switched] += found.rows[program.row_blocks[block]]
    by_arc[np.abs(flow) < 1e-4] = 0  # closed or one-way: a state, not a limit to be raised
    for arc in np.flatnonzero(by_arc):
        side = "flow_min" if by_arc[arc] > 0 else "flow_max"
        yield _limit(
            model.circuit.scale, network.arcs.id[arc], "arcs", side, flow[arc], by_arc[arc], "kg/s"
        )

    supplies = instance.nomination.supplies
    for name, variable in zip(
        supplies.id[supplies.flow_min < supplies.flow_max], model.injection, strict=False
    ):
        side = "flow_min" if found.bounds[variable] > 0 else "flow_max"
        if side == "flow_max" or x[variable] != 0:
            yield _limit(
                model.circuit.scale,
                name,
                "supplies",
                side,
                x[variable],
                found.bounds[variable],
                "kg/s",
            )


def _machines(
    instance: Instance, model: SteadyFlow, program: Program, x: Floats, found: Sensitivity
) -> Iterator[dict[str, Any]]:
    """A limit on power; or what it would save if the units could pass a little more, or less."""
    circuit, ids = model.circuit, instance.network.arcs.id
    modes, scale = circuit.modes, circuit.scale
    if model.configurations is not None:
        prices = sum(
            found.rows[program.row_blocks[f"layout_flow_{side}"]] for side in ("min", "max")
        )
        for edge, price in zip(modes.edge[modes.station >= 0], np.asarray(prices), strict=True):
            yield _limit(scale, ids[edge], "arcs", "machines", x[model.flow[edge]], price, "kg/s")
    if (limits := program.row_blocks.get("rated_power")) is not None:
        gates = program.rows.matrix[limits][:, model.mode].tocoo()
        for price, row in zip(found.rows[limits[gates.row]], gates.col, strict=True):
            power, saving = modes.power_max[row] / scale.shaft_power, price * modes.efficiency[row]
            yield _limit(scale, ids[modes.edge[row]], "arcs", "power_max", power, saving, "W")


def _stations(
    instance: Instance, model: SteadyFlow, program: Program, x: Floats, found: Sensitivity
) -> Iterator[dict[str, Any]]:
    """Each of these rows holds its mode's binary, and a pressure or potential of weight one."""
    curve, matrix = model.circuit.potential, program.rows.matrix
    edge_of = dict(zip(model.mode.tolist(), model.circuit.modes.edge.tolist(), strict=True))
    for block, limit in _STATION_ROWS.items():
        rows = program.row_blocks[block]
        for row in rows[found.rows[rows] != 0]:
            columns = matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]
            weights = matrix.data[matrix.indptr[row] : matrix.indptr[row + 1]]
            arc = next(edge_of[column] for column in columns if column in edge_of)
            unit = columns[~program.binary[columns] & (np.abs(weights) == 1)]
            level, price = float(x[unit].max()), found.rows[row]
            if block != "mode_pressure_upper":
                level = curve.pressure(level)
                price *= curve.slope(level)
            yield _limit(
                model.circuit.scale,
                instance.network.arcs.id[arc],
                "arcs",
                limit,
                level,
                price,
                "Pa",
            )
