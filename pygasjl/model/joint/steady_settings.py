"""Settings for a schedule, from steady flows like its own.

Among hundreds of valves, rounding a relaxation seldom gives a setting that works. A steady network
can be reduced and searched in a moment, and linepack then has only to cover the swings.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from pygasjl.arrays import Floats, Mask
from pygasjl.errors import Infeasible
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint, Injections
from pygasjl.model.circuit.physics import Potential
from pygasjl.model.circuit.ranges import with_flow_ranges, with_loose_flows
from pygasjl.model.joint.gas import GasFlow
from pygasjl.model.reduction.reduce import Reducer, keeping_needed_edges
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.search import QuietSearch, Search

_SECONDS, _GAP = 5.0, 0.01  # for one steady solve
_SPARE = (0.1, 0.03, 0.0)  # at each end of a node's range, as a share of it or of its lower limit
_PLAY = 1e-4  # of the supplies, so that they meet the offtake whatever the rounding


def steady_settings(gas: GasFlow, program: Program, x: Floats, search: Search) -> Iterator[Floats]:
    """Copies of the relaxed point `x`, each with the setting, flows and pressures of a steady one.

    They carry the peak, the mean or the least of its offtakes, at first with pressure to spare.
    """
    others = x[: program.size].copy()
    for block in (gas.flow, gas.mean, gas.mean_before, gas.supply, gas.switching.burner):
        others[block] = 0.0
    offtake = -np.asarray(program.rows.matrix @ others)[gas.balance]
    total, circuit = offtake.sum(axis=1), _with_the_same_pipes(gas)
    loads = [offtake[total.argmax()], offtake.mean(axis=0), offtake[total.argmin()]]
    for spare, taken in product(_SPARE, loads if np.ptp(total) > _PLAY else loads[1:2]):
        if search.is_over:
            return
        loaded = _narrowed(_loaded(circuit, gas, program, taken), spare)
        if (point := _solved(loaded, search)) is not None:
            decisions = np.isin(np.arange(len(circuit.decision_group)), circuit.decisions_at(point))
            start, edges, switching = x[: program.size].copy(), circuit.edges, gas.switching
            fall = point.potential[edges.tail] - point.potential[edges.head]
            start[switching.chosen] = switching.modes.fitting(point.state, point.flow, fall)
            start[program.variable_blocks["decision"]] = np.tile(decisions, len(total))
            start[gas.flow] = point.flow
            start[switching.carried] = start[switching.chosen] * start[switching.flow]
            start[gas.pressure] = circuit.potential.pressures(point.potential)
            ends = (start[gas.pressure[:, end]] for end in (gas.holding.tail, gas.holding.head))
            start[gas.mean] = sum(ends) / 2
            start[switching.interiors.inner] = start[switching.interiors.outer]
            yield start


def _with_the_same_pipes(gas: GasFlow) -> Circuit:
    """Those of a schedule have a fixed compressibility, and so follow squared pressures."""
    circuit, pipes, ideal = gas.switching.circuit, gas.resistive, Potential(0.5, 0.0)
    resistance, gain = circuit.edges.resistance.copy(), circuit.edges.gain.copy()
    resistance[pipes.arc], gain[pipes.arc] = pipes.resistance / 2, pipes.gain
    low, high = map(circuit.potential.pressures, (circuit.potential_min, circuit.potential_max))
    return replace(
        circuit,
        potential=ideal,
        potential_min=ideal(low),
        potential_max=ideal(high),
        edges=replace(circuit.edges, resistance=resistance, gain=gain),
        modes=gas.switching.modes,
    )


def _loaded(circuit: Circuit, gas: GasFlow, program: Program, taken: Floats) -> Circuit:
    """Where the supplies cannot follow the load, they stand in for the linepack too."""
    low, high = (limit[gas.supply].mean(axis=0) for limit in (program.lower, program.upper))
    within_reach = float(np.clip(taken.sum(), low.sum(), high.sum()))
    scale = taken.sum() / within_reach if within_reach * taken.sum() > 0 else 1.0
    low, high = scale * (low - _PLAY * np.abs(low)), scale * (high + _PLAY * np.abs(high))
    cost = program.cost[gas.supply[0]]
    supplies = Injections(gas.joint.network.supply_node, low, high, cost)
    loaded = circuit.has_terminal | (taken != 0)
    return replace(circuit, injections=supplies, withdrawal=taken, has_terminal=loaded)


def _narrowed(circuit: Circuit, share: float) -> Circuit:
    curve = circuit.potential
    low, high = curve.pressures(circuit.potential_min), curve.pressures(circuit.potential_max)
    spare = share * np.minimum(high - low, low)
    return replace(circuit, potential_min=curve(low + spare), potential_max=curve(high - spare))


def _solved(circuit: Circuit, search: Search) -> CircuitPoint | None:
    def attempt(keep: Mask) -> CircuitPoint | None:
        reduction, builder = Reducer().reduce(circuit, keep, idle_apart=True), Builder()
        model = add_steady_flow(builder, with_flow_ranges(with_loose_flows(reduction.circuit)))
        inner = QuietSearch(search.engine, search.clock.share(_SECONDS), _GAP, lambda _: True)
        certify(builder.build(), inner)
        return None if inner.x is None else reduction.expand(model.point(inner.x))

    try:
        return keeping_needed_edges(len(circuit.edges), attempt)
    except Infeasible:
        return None
