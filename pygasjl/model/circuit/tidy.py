"""Changes to a point that alter no pressure and no cost, and that an operator would make."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from pygasjl.arrays import Floats, Mask
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint
from pygasjl.model.circuit.modes import State
from pygasjl.rounding import MARGIN


def tidied(circuit: Circuit, point: CircuitPoint) -> CircuitPoint:
    """Idle stations free the flow round a loop, and the loss of that flow leaves others idle."""
    straight = _without_circles(circuit, _without_idle_stations(circuit, point))
    return _without_idle_stations(circuit, straight)


def _without_idle_stations(circuit: Circuit, point: CircuitPoint) -> CircuitPoint:
    """An active one is closed if it carries nothing, or else bypassed if it changes nothing."""
    edges, modes, asks = circuit.edges, circuit.modes, circuit.followed_at(point)
    allowed = np.full(len(edges), -1)
    np.bitwise_and.at(allowed, asks.edge, asks.states)
    tail, head = (circuit.potential.pressures(point.potential[e]) for e in (edges.tail, edges.head))
    flow, fall = point.flow[modes.edge], (tail - head)[modes.edge]
    fits = (point.state[modes.edge] == State.ACTIVE) & (modes.state & allowed[modes.edge] > 0)
    for value, least, most in (
        (flow, modes.flow_min, modes.flow_max),
        (fall, modes.drop_min, modes.drop_max),
        (head[modes.edge], modes.outlet_min, modes.outlet_max),
    ):
        fits &= (least - MARGIN <= value) & (value <= most + MARGIN)
    fits &= ~np.isin(modes.edge, modes.edge[modes.station >= 0])  # those are never idle
    state = point.state.copy()
    for idle in (State.BYPASS, State.CLOSED):
        state[modes.edge[fits & (modes.state == idle)]] = idle
    return replace(point, state=state)


def _without_circles(circuit: Circuit, point: CircuitPoint) -> CircuitPoint:
    """Gas that goes round a loop of arcs on whose flow no pressure depends."""
    edges, flow, modes = circuit.edges, point.flow.copy(), circuit.modes
    needs_flow = modes.has_drag | (modes.station >= 0) | (modes.volume_min > 0)
    free = edges.switched | (edges.resistance == 0)
    free[modes.edge[needs_flow & (modes.state == point.state[modes.edge])]] = False
    floor = np.abs(np.clip(0, edges.flow_min, edges.flow_max))
    while len(loop := _a_loop(circuit, flow, free & (np.abs(flow) > floor + MARGIN))):
        flow[loop] -= np.sign(flow[loop]) * (np.abs(flow) - floor)[loop].min()
    return replace(point, flow=flow)


def _a_loop(circuit: Circuit, flow: Floats, usable: Mask) -> list[int]:
    """Edges that lead round in the direction of their flows; none if there are no such."""
    edges, count = circuit.edges, circuit.node_count
    start, end = np.where(flow > 0, [edges.tail, edges.head], [edges.head, edges.tail])
    graph = sparse.csr_array((np.ones(usable.sum()), (start[usable], end[usable])), (count, count))
    part = connected_components(graph, connection="strong")[1]
    loop = np.flatnonzero(usable & (part[start] == part[end]))[:1].tolist()
    if loop:
        before = breadth_first_order(graph, end[loop[0]])[1]
        while (node := start[loop[-1]]) != end[loop[0]]:
            loop.append(int(np.argmax(usable & (end == node) & (start == before[node]))))
    return loop  # type: ignore[no-any-return]
