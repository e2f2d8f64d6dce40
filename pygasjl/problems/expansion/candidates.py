"""The circuit of an expansion problem, in which every candidate may also be absent."""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices, Mask
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import Modes, State
from pygasjl.model.circuit.reach import pipe_capacities
from pygasjl.network.reading import Instance


@dataclass(frozen=True, eq=False)
class Candidates(Columns):
    """The limits hold once a candidate is built; those on potential, at both ends of its edge."""

    edge: Indices
    cost: Floats
    choice: Indices  # at most one is built of those that share a number
    flow_min: Floats
    flow_max: Floats
    potential_min: Floats
    potential_max: Floats


def candidate_circuit(instance: Instance) -> tuple[Circuit, Candidates]:
    """Gas costs nothing here. A valve or station that is absent is in its mode CLOSED."""
    circuit, arcs = circuit_of(instance), instance.network.arcs
    edges, new, scale = circuit.edges, arcs.is_candidate, circuit.scale
    rating = np.minimum(arcs.pressure_max, instance.nomination.pipe_pressure_max)
    rating = rating.clip(0, instance.pressure_ceiling)
    groups = [name or row for row, name in enumerate(arcs.choice[new])]
    number = {group: row for row, group in enumerate(dict.fromkeys(groups))}
    candidates = Candidates(
        np.flatnonzero(new),
        arcs.build_cost[new],
        np.array([number[group] for group in groups], dtype=np.intp),
        edges.flow_min[new],
        edges.flow_max[new],
        circuit.potential(arcs.pressure_min[new].clip(min=0) / scale.pressure),
        circuit.potential(rating[new] / scale.pressure),
    )
    free = replace(circuit.injections, cost=np.zeros(len(circuit.injections)))
    edges = replace(
        edges,
        flow_min=np.where(new, edges.flow_min.clip(max=0), edges.flow_min),
        flow_max=np.where(new, edges.flow_max.clip(min=0), edges.flow_max),
    )
    forced = float(np.abs(np.clip(0, candidates.flow_min, candidates.flow_max)).sum())
    circuit = replace(circuit, edges=edges, injections=free, fixed_cost=0.0, forced_flow=forced)
    return closable(circuit, new & edges.switched), candidates


def closable(circuit: Circuit, marked: Mask) -> Circuit:
    """Makes the marked edges switches that can be closed whatever the pressures."""
    edges, modes = circuit.edges, circuit.modes
    others = modes.take(~marked[modes.edge] | (modes.state != State.CLOSED))
    modes = others.joined(Modes.on(marked, State.CLOSED, flow_min=0.0, flow_max=0.0))
    return replace(
        circuit,
        edges=replace(edges, switched=edges.switched | marked),
        modes=modes.take(np.argsort(modes.edge, kind="stable")),
    )


def without_flow(circuit: Circuit, marked: Mask) -> Circuit:
    """Takes the marked edges out of service. They keep their numbers."""
    edges, modes = circuit.edges, circuit.modes
    low, high = (np.where(marked, 0.0, limit) for limit in (edges.flow_min, edges.flow_max))
    edges = replace(edges, flow_min=low, flow_max=high)
    return closable(replace(circuit, edges=edges, modes=modes.take(~marked[modes.edge])), marked)


def with_pipe_capacities(circuit: Circuit) -> Circuit:
    """No pipe carries more than the pressure limits at its ends can push through it."""
    edges, (forward, backward) = circuit.edges, pipe_capacities(circuit)
    flow_min = np.maximum(edges.flow_min, np.minimum(-backward, edges.flow_max))
    flow_max = np.minimum(edges.flow_max, np.maximum(forward, edges.flow_min))
    return replace(circuit, edges=replace(edges, flow_min=flow_min, flow_max=flow_max))
