"""Expansion planning, arc by arc: Model 2 of Borraz-Sanchez et al. (2016)."""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import Modes, State
from pygasjl.model.circuit.ranges import with_finite_flows, with_flow_ranges
from pygasjl.model.elements.pipes import add_drops
from pygasjl.model.steady_flow import SteadyFlow, add_steady_flow
from pygasjl.network.reading import Instance
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.program import Program
from pygasjl.problems.expansion.candidates import (
    Candidates,
    candidate_circuit,
    with_pipe_capacities,
)
from pygasjl.problems.expansion.cuts import add_direction_cuts

INF = np.inf


@dataclass(frozen=True, eq=False)
class Expansion:
    """`forward` and `present` name the binaries that belong to the equations of each law."""

    steady: SteadyFlow
    built: Indices
    forward: dict[str, Indices]
    present: dict[str, Indices]

    def plan(self, x: Floats) -> Mask:
        return x[self.built] > 0.5


def arc_by_arc(instance: Instance, cuts: bool) -> tuple[Expansion, Program]:
    """On the whole network, with no reduction."""
    circuit, candidates = candidate_circuit(instance)
    circuit = with_flow_ranges(with_finite_flows(with_pipe_capacities(circuit)), must_hold=False)
    builder = Builder()
    return add_expansion(builder, circuit, candidates, cuts), builder.build()


def add_expansion(
    builder: Builder, circuit: Circuit, candidates: Candidates, cuts: bool
) -> Expansion:
    """Least cost of what is built. The circuit's flow limits must be finite."""
    edges = circuit.edges
    is_passive = ~edges.switched[candidates.edge]
    passive = candidates.take(is_passive)
    new = np.isin(np.arange(len(edges)), passive.edge)
    steady = add_flow_except(builder, circuit, new)
    built = add_candidates(builder, steady, candidates)
    on, flow, arcs = built[is_passive], steady.flow[passive.edge], edges.take(new)

    low = np.maximum(passive.flow_min, arcs.flow_min)
    high = np.minimum(passive.flow_max, arcs.flow_max)
    builder.rows("new_flow_min", 0, [(1, flow), (-low, on)], INF)
    builder.rows("new_flow_max", -INF, [(1, flow), (-high, on)], 0)
    pipe, tail, head = arcs.resistive, steady.potential[arcs.tail], steady.potential[arcs.head]
    drop = add_drops(builder, "new_drop", flow[pipe], arcs.resistance[pipe])
    misfit: list[Term] = [(1, tail[pipe]), (-arcs.gain[pipe], head[pipe]), (-1, drop)]
    builder.implies("new_pipe", on[pipe], 0, misfit, 0)
    builder.implies(
        "new_tie", on[~pipe], 0, [(1, tail[~pipe]), (-arcs.gain[~pipe], head[~pipe])], 0
    )

    forward = add_directions(builder, steady, cuts, optional=new)
    # Built or not, a candidate points downhill, and its drop is at most that between its ends.
    (least, most), along = builder.activity(misfit), forward[edges.resistive & new]
    least, most = least.clip(max=0), most.clip(min=0)
    builder.rows("new_forward_drop", least, [*misfit, (least, along)], INF)
    builder.rows("new_backward_drop", -INF, [*misfit, (-most, along)], 0)
    by_law = {"drop": forward[edges.resistive & ~new], "new_drop": along}
    return Expansion(steady, built, by_law, {"new_drop": on[pipe]})


def add_flow_except(builder: Builder, circuit: Circuit, lawless: Mask) -> SteadyFlow:
    """Steady flow in which the caller relates the flow and the drop of the `lawless` edges."""
    edges = circuit.edges
    free = Modes.on(lawless, State.PASSIVE, flow_min=edges.flow_min, flow_max=edges.flow_max)
    modes = circuit.modes.joined(free)
    order = np.argsort(modes.edge, kind="stable")
    edges = replace(edges, switched=edges.switched | lawless)
    steady = add_steady_flow(builder, replace(circuit, edges=edges, modes=modes.take(order)))
    return replace(steady, circuit=circuit, mode=steady.mode[order < len(circuit.modes)])


def add_candidates(builder: Builder, steady: SteadyFlow, candidates: Candidates) -> Indices:
    """The binaries with their costs, choices and pressure limits, and their hold on switches."""
    edges, modes = steady.circuit.edges, steady.circuit.modes
    built = builder.binaries("built", len(candidates), candidates.cost)
    groups = np.ones(candidates.choice.max(initial=-1) + 1)
    builder.add(builder.rows("choice", -INF, [], groups)[candidates.choice], (1, built))
    ends = steady.potential[np.array([edges.tail, edges.head])[:, candidates.edge]]
    builder.implies(
        "rating", built, candidates.potential_min, [(1, ends)], candidates.potential_max
    )
    switch = edges.switched[candidates.edge]
    row = np.full(len(edges), -1)
    row[candidates.edge[switch]] = builder.equal("built_switch", [(-1, built[switch])])
    in_use = (row[modes.edge] >= 0) & (modes.state != State.CLOSED)
    builder.add(row[modes.edge[in_use]], (1, steady.mode[in_use]))
    return built


def add_directions(
    builder: Builder, steady: SteadyFlow, cuts: bool, optional: Mask | None = None
) -> Indices:
    """By edge, a binary that is 1 for forward flow through a resistance; -1 for other edges.

    The direction of an `optional` edge follows its pressures even where it has no flow.
    """
    pipe = steady.circuit.edges.resistive
    forward, flow = np.full(len(pipe), -1), steady.flow[pipe]
    forward[pipe] = chosen = builder.binaries("forward", len(flow))
    low, high = builder.lower[flow].clip(max=0), builder.upper[flow].clip(min=0)
    builder.rows("forward_flow", low, [(1, flow), (low, chosen)], INF)
    builder.rows("backward_flow", -INF, [(1, flow), (-high, chosen)], 0)
    if cuts:
        add_direction_cuts(
            builder, steady, forward, np.zeros_like(pipe) if optional is None else optional
        )
    return forward
