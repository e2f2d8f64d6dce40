"""Valves, stations and loss resistors: one binary for each mode. And the decision groups."""

from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import Modes, State
from pygasjl.model.elements.pipes import add_behind_drag, add_pressures
from pygasjl.model.elements.pressure_cuts import add_pressure_cuts
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.rounding import LARGE

INF = np.inf


class Switches(NamedTuple):
    """By mode: its binary, and the potentials behind any drag."""

    chosen: Indices
    inlet: Indices
    outlet: Indices


def add_switches(
    builder: Builder, circuit: Circuit, potential: Indices, flow: Indices, in_pressures: bool
) -> Switches:
    """One mode for each switched edge.

    Conditions are stated in potentials wherever that is exact, which spares most pressure
    variables and their laws. `in_pressures` states them all in pressures, as the steady paper does.
    """
    edges, modes = circuit.edges, circuit.modes
    chosen = builder.binaries("mode", len(modes))
    switches = np.flatnonzero(edges.switched)
    owner = np.searchsorted(switches, modes.edge)

    def by_mode(name: str, terms: list[Term], least: Floats, most: Floats) -> None:
        """A sum on each switch lies in the range of its chosen mode."""
        builder.add(builder.rows(f"{name}_min", 0, terms, INF)[owner], (-least, chosen))
        builder.add(builder.rows(f"{name}_max", -INF, terms, 0)[owner], (-most, chosen))

    builder.add(builder.equal("one_mode", [], np.ones(len(switches)))[owner], (1, chosen))
    by_mode("mode_flow", [(1, flow[switches])], modes.flow_min, modes.flow_max)
    if not in_pressures:
        fall: list[Term] = [
            (1, potential[edges.tail[switches]]),
            (-1, potential[edges.head[switches]]),
        ]
        least, most = (end[owner] for end in builder.activity(fall))
        least = np.where(modes.tail_not_below_head, least.clip(min=0), least)
        most = np.where(modes.tail_not_above_head, most.clip(max=0), most)
        by_mode("mode_order", fall, least, most)

    inlet, outlet = potential[modes.ends(edges.tail, edges.head)]
    pi = circuit.potential
    builder.implies("inlet", chosen, pi(modes.inlet_min), [(1, inlet)], pi(modes.inlet_max))
    builder.implies("outlet", chosen, pi(modes.outlet_min), [(1, outlet)], pi(modes.outlet_max))
    ends = _behind_drag(builder, modes, chosen, flow[modes.edge], inlet, outlet)
    _add_conditions(builder, circuit, chosen, *ends, in_pressures)
    return Switches(chosen, *ends)


def _behind_drag(
    builder: Builder, modes: Modes, chosen: Indices, flow: Indices, inlet: Indices, outlet: Indices
) -> tuple[Indices, Indices]:
    """The potentials on the machine's side of a station's inlet and outlet piping."""
    dragged = modes.has_drag
    if not dragged.any():
        return inlet, outlet
    some, on = modes.take(dragged), chosen[dragged]
    sign = some.sign
    low, high = np.sort([sign * some.flow_min, sign * some.flow_max], axis=0)
    through = builder.variables("station_flow", low.clip(max=0), high.clip(min=0))
    builder.rows("station_flow_min", 0, [(1, through), (-low, on)], INF)
    builder.rows("station_flow_max", -INF, [(1, through), (-high, on)], 0)
    builder.implies("station_flow", on, 0, [(1, through), (-sign, flow[dragged])], 0)
    suction, discharge = inlet.copy(), outlet.copy()
    for name, end, resistance, direction in (
        ("suction", suction, some.resistance_in, -1),
        ("discharge", discharge, some.resistance_out, 1),
    ):
        end[dragged] = add_behind_drag(builder, name, end[dragged], through, resistance, direction)
    return suction, discharge


def _add_conditions(
    builder: Builder,
    circuit: Circuit,
    chosen: Indices,
    inlet: Indices,
    outlet: Indices,
    in_pressures: bool,
) -> None:
    modes, curve, rules = circuit.modes, circuit.potential, circuit.modes.conditions()
    ends = np.array([inlet[rules.mode], outlet[rules.mode]])
    weights = np.array([rules.on_inlet, rules.on_outlet])
    worst = curve.pressures(np.where(weights > 0, builder.upper[ends], builder.lower[ends]))
    binds = (weights * worst).sum(axis=0) > rules.limit

    is_order = (rules.limit == 0) & (rules.on_inlet == -rules.on_outlet)
    can_be_squared = (curve.cube == 0) & (weights**4 < LARGE).all(axis=0)
    exact = (is_order | ((rules.limit == 0) & can_be_squared)) & (not in_pressures)
    stated = is_order & ~modes.has_losses[rules.mode]  # by the rows on the order of the ends
    rows = binds & exact & ~stated
    squared = [(w[rows] * abs(w[rows]), end[rows]) for w, end in zip(weights, ends, strict=True)]
    builder.implies("mode_potential", chosen[rules.mode[rows]], -INF, squared, 0)

    rows = binds & ~exact
    pressures = add_pressures(builder, "pressure", curve, ends[:, rows])
    terms = list(zip(weights[:, rows], pressures, strict=True))
    builder.implies("mode_pressure", chosen[rules.mode[rows]], -INF, terms, rules.limit[rows])
    if not in_pressures:
        on = chosen[rules.mode[rows]]
        add_pressure_cuts(builder, curve, on, ends[:, rows], weights[:, rows], rules.limit[rows])


def add_decision_groups(
    builder: Builder, circuit: Circuit, chosen: Indices, flow: Indices
) -> Indices:
    """Returns the binaries, one for each decision."""
    group, asks, modes = circuit.decision_group, circuit.requirements, circuit.modes
    decided = builder.binaries("decision", len(group))
    if not len(group):
        return decided
    builder.add(builder.equal("one_decision", [], np.ones(group.max() + 1))[group], (1, decided))
    asker = decided[asks.decision]

    # Decisions of one group exclude each other, so those that ask the same share a row.
    keys = np.column_stack([group[asks.decision], asks.edge, asks.states])
    distinct, row = np.unique(keys, axis=0, return_inverse=True)
    rows = builder.rows("decided_state", np.zeros(len(distinct)), [], INF)
    builder.add(rows[row.ravel()], (-1, asker))
    first = np.searchsorted(modes.edge, distinct[:, 1])
    count = np.searchsorted(modes.edge, distinct[:, 1], side="right") - first
    for offset in range(count.max(initial=0)):
        mode = np.minimum(first + offset, len(modes) - 1)
        allowed = (offset < count) & (modes.state[mode] & distinct[:, 2] > 0)
        builder.add(rows[allowed], (1, chosen[mode[allowed]]))

    distinct, row = np.unique(keys[:, :2], axis=0, return_inverse=True)
    shut, edge, row = asks.states == State.CLOSED, distinct[:, 1], row.ravel()
    for name, sign, reach in (
        ("decided_forward", -1, -circuit.edges.flow_min[edge].clip(max=0)),
        ("decided_backward", 1, circuit.edges.flow_max[edge].clip(min=0)),
    ):
        rows, forbids = (
            builder.rows(name, -INF, [(sign, flow[edge])], reach),
            shut | (asks.sign == -sign),
        )
        builder.add(rows[row[forbids]], (reach[row[forbids]], asker[forbids]))
    return decided
