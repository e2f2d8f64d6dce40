"""A smaller circuit with the same optimum, and the way back to every element.

One limit is left out rather than carried along: the flow limit of a merged tie. Ties are merged
only if their limits exceed the whole throughput, so only gas driven round a loop can reach them.
`expand` checks, and asks for the tie to be kept if it does.
"""

from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from pygasjl.arrays import Indices, Mask
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint, Edges, Probes
from pygasjl.model.circuit.modes import State
from pygasjl.model.reduction.plan import Plan, Role, make_plan
from pygasjl.model.reduction.settle import only_mode, settled
from pygasjl.model.reduction.steps import Limits, NotReducible, Values
from pygasjl.rounding import conflicts, down

_PLANS_KEPT = 32

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Reduction:
    circuit: Circuit
    edge_origin: Indices  # the original edge of each; merged pipes are numbered after the originals
    _full: Circuit
    _role: Indices
    _known_state: Indices
    _plan: Plan
    _limits: Limits

    def expand(self, point: CircuitPoint) -> CircuitPoint:
        """The point on the original circuit."""
        full, plan = self._full, self._plan
        potential = np.zeros(full.node_count)
        flow, state = np.zeros(plan.edge_count), np.zeros(plan.edge_count, dtype=np.intp)
        potential[plan.nodes] = point.potential
        flow[self.edge_origin], state[self.edge_origin] = point.flow, point.state
        injection = np.bincount(full.injections.node, point.injection, full.node_count)
        values = Values(potential.tolist(), flow.tolist(), state.tolist(), injection.tolist())
        for step in reversed(plan.steps):
            step.backward(self._limits, values)
        count = len(full.edges)
        flow = np.array(values.flow[:count])
        outside = conflicts(full.edges.flow_min, flow) | conflicts(flow, full.edges.flow_max)
        if (overloaded := np.flatnonzero(outside & (self._role == Role.TIE))).size:
            raise NotReducible(*overloaded.tolist())
        state = np.where(self._known_state > 0, self._known_state, values.state[:count])
        return replace(
            point, potential=np.array(values.potential), flow=flow, state=state.astype(np.intp)
        )


def keeping_needed_edges(edge_count: int, attempt: Callable[[Mask], Found]) -> Found:
    """Repeats `attempt` with more edges marked to be kept, until `expand` asks for no more."""
    keep = np.zeros(edge_count, dtype=bool)
    while True:
        try:
            return attempt(keep)
        except NotReducible as finding:
            keep[list(finding.edges)] = True


class Reducer:
    """Reduces the circuits of one network, planning anew only when their structure differs."""

    def __init__(self) -> None:
        self._plans: OrderedDict[bytes, Plan] = OrderedDict()

    def reduce(
        self, circuit: Circuit, keep: Mask | None = None, idle_apart: bool = False
    ) -> Reduction:
        """`keep` marks edges that must stay. Raises `Infeasible` if a branch cannot be served.

        With `idle_apart`, a compressor keeps its bypass even where running idle would do the same.
        """
        circuit, known_state = _with_open_switches_as_ties(settled(circuit, idle_apart))
        role = _roles(circuit)
        if keep is not None:
            role[keep] = Role.KEEP
        while True:
            plan = self._plan(circuit, role)
            try:
                limits = _run_forward(circuit, plan)
            except NotReducible as finding:
                role[list(finding.edges)] = Role.KEEP
            else:
                origin = np.array([edge.edge for edge in plan.edges], dtype=np.intp)
                small = _remaining(circuit, plan, limits, origin)
                return Reduction(small, origin, circuit, role, known_state, plan, limits)

    def _plan(self, circuit: Circuit, role: Indices) -> Plan:
        flexible = np.bincount(circuit.injections.node, minlength=circuit.node_count) > 0
        loaded = flexible | circuit.has_terminal
        parts = (role, flexible, loaded, circuit.modes.edge, circuit.edges.resistance)
        key = b"".join(part.tobytes() for part in parts)
        if key not in self._plans:
            self._plans[key] = make_plan(circuit, role, flexible, loaded)
            if len(self._plans) > _PLANS_KEPT:
                self._plans.popitem(last=False)
        self._plans.move_to_end(key)
        return self._plans[key]


def _with_open_switches_as_ties(circuit: Circuit) -> tuple[Circuit, Indices]:
    edges, modes = circuit.edges, circuit.modes
    opened = modes.is_tie & (only_mode(circuit)[modes.edge] >= 0)
    ties = modes.take(opened)
    switched, low, high = edges.switched.copy(), edges.flow_min.copy(), edges.flow_max.copy()
    state = np.zeros(len(edges), dtype=np.intp)
    switched[ties.edge], state[ties.edge] = False, ties.state
    low[ties.edge], high[ties.edge] = ties.flow_min, ties.flow_max
    edges = replace(edges, switched=switched, flow_min=low, flow_max=high)
    return replace(circuit, edges=edges, modes=modes.take(~opened)), state


def _roles(circuit: Circuit) -> Indices:
    edges, modes = circuit.edges, circuit.modes
    reach = down(circuit.throughput())
    role = np.where(edges.switched, Role.SWITCH, Role.PIPE)
    role[edges.is_tie & (edges.flow_min <= -reach) & (edges.flow_max >= reach)] = Role.TIE
    highest = np.maximum(circuit.potential_max[edges.tail], circuit.potential_max[edges.head])
    holds_anything = circuit.potential(modes.drop_max) >= highest[modes.edge]
    closable = modes.edge[(modes.state == State.CLOSED) & holds_anything]
    role[closable] = np.where(only_mode(circuit)[closable] >= 0, Role.SHUT, Role.CLOSABLE)
    role[modes.edge[modes.has_drag | modes.has_machines]] = Role.KEEP
    role[circuit.in_a_group] = Role.KEEP
    return role


def _run_forward(circuit: Circuit, plan: Plan) -> Limits:
    merged = [0.0] * (plan.edge_count - len(circuit.edges))
    limits = Limits(
        circuit.potential,
        circuit.modes,
        circuit.potential_min.tolist(),
        circuit.potential_max.tolist(),
        circuit.withdrawal.tolist(),
        circuit.edges.flow_min.tolist() + merged,
        circuit.edges.flow_max.tolist() + merged,
    )
    for node in np.flatnonzero(circuit.potential_min > circuit.potential_max):
        limits.narrow(int(node), 0.0, np.inf)
    for step in plan.steps:
        step.forward(limits)
    return limits


def _remaining(circuit: Circuit, plan: Plan, limits: Limits, origin: Indices) -> Circuit:
    node_at = np.full(circuit.node_count, -1)
    node_at[plan.nodes] = np.arange(len(plan.nodes))
    edge_at = np.full(plan.edge_count, -1)
    edge_at[origin] = np.arange(len(origin))
    low, high = np.array(limits.low), np.array(limits.high)
    switched = np.zeros(plan.edge_count, dtype=bool)
    switched[: len(circuit.edges)] = circuit.edges.switched
    edges = Edges(
        tail=node_at[[edge.tail for edge in plan.edges]],
        head=node_at[[edge.head for edge in plan.edges]],
        flow_min=np.array(limits.flow_min)[origin],
        flow_max=np.array(limits.flow_max)[origin],
        resistance=np.array([edge.resistance for edge in plan.edges]),
        gain=np.array([edge.gain for edge in plan.edges]),
        switched=switched[origin],
    )
    probes = [(row, *probe) for row, edge in enumerate(plan.edges) for probe in edge.probes]
    owner, node, tail_weight, head_weight = np.array(probes).reshape(-1, 4).T
    inner = node.astype(np.intp)
    modes = circuit.modes.take(edge_at[circuit.modes.edge] >= 0)
    injections, requirements = circuit.injections, circuit.requirements
    return replace(
        circuit,
        potential_min=low[plan.nodes],
        potential_max=high[plan.nodes],
        withdrawal=np.array(limits.withdrawal)[plan.nodes],
        has_terminal=np.ones(len(plan.nodes), dtype=bool),
        injections=replace(injections, node=node_at[plan.stand_in[injections.node]]),
        edges=edges,
        modes=replace(modes, edge=edge_at[modes.edge]),
        requirements=replace(requirements, edge=edge_at[requirements.edge]),
        probes=Probes(owner.astype(np.intp), tail_weight, head_weight, low[inner], high[inner]),
    )
