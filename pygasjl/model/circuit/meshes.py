"""Flow ranges inside meshes, for steady flow without fuel: by loops, and by groups of switches."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.forest import forest_of
from pygasjl.model.circuit.ranges import with_flow_ranges, within_flows
from pygasjl.model.circuit.reach import pipe_capacities
from pygasjl.rounding import RELATIVE, STATED, up

_LARGEST_MESH = 2000  # nodes, since all their distances are held at once


def with_mesh_ranges(circuit: Circuit) -> Circuit:
    """As `with_flow_ranges`, and tighter."""
    return with_flow_ranges(_by_groups(_by_loops(with_flow_ranges(circuit))))


def _by_loops(circuit: Circuit) -> Circuit:
    """No pipe loses more than a passive way round it can, which may also fix its direction."""
    edges, passive = circuit.edges, ~circuit.edges.switched
    reach = np.minimum(pipe_capacities(circuit), [edges.flow_max, -edges.flow_min])
    forest = forest_of(circuit.node_count, edges, passive)
    mesh, level = forest.mesh[edges.tail], forest.level
    looped = passive & (mesh == forest.mesh[edges.head])
    # Potentials times `exp(level)` fall by the drop alone, unless the gains do not cancel.
    lean = level[edges.tail] + np.log(edges.gain) - level[edges.head]
    looped &= ~np.isin(mesh, mesh[looped & (np.abs(lean) > RELATIVE)])
    weight = edges.resistance * np.exp(level[edges.tail])
    size = STATED + 2 * (circuit.potential_max * np.exp(level)).max(initial=0)
    falls = up(weight * np.where(edges.resistive, reach.clip(min=0), 0.0) ** 2, size)
    for number in np.unique(mesh[looped & edges.resistive]):
        own = np.flatnonzero(looped & (mesh == number))
        nodes, ends = np.unique([edges.tail[own], edges.head[own]], return_inverse=True)
        if len(nodes) <= _LARGEST_MESH:
            least = _distances(ends.reshape(2, -1), falls[:, own], len(nodes))
            pipes = edges.resistive[own]
            most = up(np.sqrt(least[:, pipes] / weight[own[pipes]]))
            reach[:, own[pipes]] = np.minimum(reach[:, own[pipes]], most)
    return within_flows(circuit, -reach[1], reach[0])


def _distances(ends: Indices, lengths: Floats, count: int) -> Floats:
    """From each edge's tail to its head, and back. `lengths` are by direction too."""
    start, end, length = ends.ravel(), ends[::-1].ravel(), lengths.ravel()
    order = np.argsort(length)
    kept = order[np.unique((start * count + end)[order], return_index=True)[1]]
    indices = start[kept].astype(np.int32), end[kept].astype(np.int32)
    graph = sparse.csr_array((length[kept], indices), (count, count))
    return np.asarray(dijkstra(graph)[ends, ends[::-1]])


def _by_groups(circuit: Circuit) -> Circuit:
    """Stations and valves with no pipe between them pass no more than their pipes can.

    What goes round inside such a group can be left out, unless a mode needs or feels that flow.
    """
    edges, modes, count = circuit.edges, circuit.modes, circuit.node_count
    inner, pipes = ~edges.resistive, edges.take(edges.resistive)
    links = sparse.csr_array(
        (np.ones(inner.sum()), (edges.tail[inner], edges.head[inner])), (count, count)
    )
    group = connected_components(links, directed=False)[1]
    least, most = circuit.injection_range()
    at = group[np.concatenate([np.arange(count), pipes.head, pipes.tail])]
    entering, leaving = (
        np.bincount(at, np.concatenate(flows).clip(min=0))
        for flows in (
            (most, pipes.flow_max, -pipes.flow_min),
            (-least, -pipes.flow_min, pipes.flow_max),
        )
    )
    through = up(np.minimum(entering, leaving), STATED) + circuit.forced_flow
    feels = inner & ((edges.flow_min > 0) | (edges.flow_max < 0))
    feels[modes.edge[modes.needs_flow | modes.has_drag]] = True
    through[group[edges.tail[feels]]] = np.inf
    limit = np.where(inner, through[group[edges.tail]], np.inf)
    return within_flows(circuit, edges.flow_min.clip(min=-limit), edges.flow_max.clip(max=limit))
