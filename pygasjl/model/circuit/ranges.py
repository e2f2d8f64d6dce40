"""Flow ranges that follow from the shape of a circuit.

A bridge carries what its two sides exchange. Inside a mesh, gas runs downhill in potential, so no
edge carries more than passes through the mesh, unless something can drive gas round a loop. Flow
round a loop of ties and valves alone is possible but pointless, and is left out.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pygasjl.arrays import Floats, Mask
from pygasjl.errors import Infeasible
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.equipment import with_machine_limits
from pygasjl.model.circuit.forest import Forest, forest_of
from pygasjl.model.circuit.reach import circulation, with_reachable_injections
from pygasjl.rounding import RELATIVE, conflicts, down, uncrossed, up

_PASSES = 4


def with_loose_flows(circuit: Circuit, is_steady: bool = True) -> Circuit:
    """With no limit wider than one that loses no optimum and never binds."""
    circuit = _with_drag_limits(with_machine_limits(circuit))
    circuit = with_reachable_injections(circuit, is_steady=is_steady)
    edges, most = circuit.edges, circuit.throughput() + circulation(circuit) + 1
    return within_flows(circuit, edges.flow_min.clip(min=-most), edges.flow_max.clip(max=most))


def _with_drag_limits(circuit: Circuit) -> Circuit:
    """No station passes more than would use up the whole pressure before its inlet's drag.

    Drag squares the flow, so a merely loose limit would cost the rows their precision.
    """
    edges, modes = circuit.edges, circuit.modes
    if not modes.resistance_in.any():
        return circuit
    inlet, _ = modes.ends(edges.tail, edges.head)
    with np.errstate(divide="ignore"):
        most = up(np.sqrt((circuit.potential_max[inlet] + RELATIVE) / modes.resistance_in))
    low, high = np.where(modes.mirrored, -most, -np.inf), np.where(modes.mirrored, np.inf, most)
    return replace(circuit, modes=modes.narrowed(low, high))


def with_finite_flows(circuit: Circuit) -> Circuit:
    """Replaces limits that are as good as none by tight ones, and leaves the others."""
    edges, loose = circuit.edges, with_loose_flows(circuit)
    no_floor, no_ceiling = (
        edges.flow_min < loose.edges.flow_min,
        edges.flow_max > loose.edges.flow_max,
    )
    if not (no_floor | no_ceiling).any():
        return loose
    tight = with_flow_ranges(loose, must_hold=False).edges
    return within_flows(
        loose,
        np.where(no_floor, tight.flow_min, edges.flow_min),
        np.where(no_ceiling, tight.flow_max, edges.flow_max),
    )


def with_flow_ranges(circuit: Circuit, must_hold: bool = True) -> Circuit:
    """Tightens finite limits. If they contradict each other, raises or stops short of that."""
    edges, modes = circuit.edges, circuit.modes
    low, high = _mode_hull(circuit)
    everything = np.ones(len(edges), dtype=bool)
    views = [
        (used, forest_of(circuit.node_count, edges, used)) for used in (everything, ~edges.switched)
    ]
    lifts = ((modes.flow_max > 0) & ~modes.tail_not_below_head) | (
        (modes.flow_min < 0) & ~modes.tail_not_above_head
    )
    drives = (edges.flow_min > 0) | (edges.flow_max < 0)
    drives[modes.edge[lifts | modes.needs_flow]] = True
    for _ in range(_PASSES):
        width = (high - low).sum()
        for used, forest in views:
            new_low, new_high = _narrowed(circuit, forest, used, drives, low, high)
            if conflicts(new_low, new_high).any():
                if must_hold:
                    raise Infeasible("the balance of flows across a cut of the network")
                return within_flows(circuit, low, high)
            low, high = uncrossed(new_low, new_high)
        if (high - low).sum() > 0.97 * width:
            break
    return within_flows(circuit, low, high)


def within_flows(circuit: Circuit, low: Floats, high: Floats) -> Circuit:
    edges = replace(circuit.edges, flow_min=low, flow_max=high)
    return replace(circuit, edges=edges, modes=circuit.modes.within(low, high))


def _mode_hull(circuit: Circuit) -> tuple[Floats, Floats]:
    edges, modes = circuit.edges, circuit.modes
    has_modes = np.bincount(modes.edge, minlength=len(edges)) > 0
    low = np.where(has_modes, np.inf, edges.flow_min)
    high = np.where(has_modes, -np.inf, edges.flow_max)
    np.minimum.at(low, modes.edge, modes.flow_min)
    np.maximum.at(high, modes.edge, modes.flow_max)
    return low, high


def _narrowed(
    circuit: Circuit, forest: Forest, used: Mask, drives: Mask, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """One pass over the graph of `used` edges; the others count as injections at their ends."""
    edges, low, high = circuit.edges, low.copy(), high.copy()
    least, most = _injections(circuit, ~used, low, high)
    (below_least, rest_least), (below_most, rest_most) = forest.sums(least), forest.sums(most)

    beyond = forest.beyond
    entering_low = np.maximum(-below_most[beyond], rest_least[beyond])
    entering_high = np.minimum(-below_least[beyond], rest_most[beyond])
    points_out = edges.head[forest.bridges] == beyond
    np.maximum.at(low, forest.bridges, np.where(points_out, entering_low, -entering_high))
    np.minimum.at(high, forest.bridges, np.where(points_out, entering_high, -entering_low))

    # An edge between two islands of this graph takes what the rest of either island leaves.
    link = ~used & (forest.root[edges.tail] != forest.root[edges.head])
    source, target = forest.root[edges.tail[link]], forest.root[edges.head[link]]
    was_low, was_high = low[link], high[link]
    at_least = was_high + np.maximum(below_least[source], -below_most[target])
    at_most = was_low + np.minimum(below_most[source], -below_least[target])
    low[link] = np.maximum(was_low, down(at_least, np.abs(was_high)))
    high[link] = np.minimum(was_high, up(at_most, np.abs(was_low)))

    meshed = used.copy()
    meshed[forest.bridges] = False
    least, most = _injections(circuit, ~meshed, low, high)
    count = circuit.node_count
    through = (
        np.minimum(
            np.bincount(forest.mesh, most.clip(min=0), count),
            np.bincount(forest.mesh, -least.clip(max=0), count),
        )[forest.mesh[edges.tail]]
        + circuit.forced_flow
    )
    capped = meshed & ~_may_circulate(circuit, forest, meshed, drives, low, high)
    return (
        np.where(capped, np.maximum(low, -through), low),
        np.where(capped, np.minimum(high, through), high),
    )


def _injections(
    circuit: Circuit, crossing: Mask, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """The range of what enters each node from outside and over the `crossing` edges.

    It is rounded outward by enough for the sums that it goes into as well.
    """
    injections, edges, count = circuit.injections, circuit.edges, circuit.node_count
    node = np.concatenate([injections.node, edges.head[crossing], edges.tail[crossing]])
    least = np.concatenate([injections.lower, low[crossing], -high[crossing]])
    most = np.concatenate([injections.upper, high[crossing], -low[crossing]])
    return (
        np.bincount(node, down(least), count) - up(circuit.withdrawal),
        np.bincount(node, up(most), count) - down(circuit.withdrawal),
    )


def _may_circulate(
    circuit: Circuit, forest: Forest, meshed: Mask, drives: Mask, low: Floats, high: Floats
) -> Mask:
    """Edges that may share a directed loop with something that drives gas round it."""
    edges, count = circuit.edges, circuit.node_count
    # Where the gains round some loop of a mesh do not cancel, the weight of the gas drives it.
    lean = forest.level[edges.tail] + np.log(edges.gain) - forest.level[edges.head]
    mesh = forest.mesh[edges.tail]
    driving = meshed & (drives | np.isin(mesh, mesh[meshed & (np.abs(lean) > RELATIVE)]))
    if not driving.any():
        return driving
    forward, backward = meshed & (high > 0), meshed & (low < 0)
    tails = np.concatenate([edges.tail[forward], edges.head[backward]])
    heads = np.concatenate([edges.head[forward], edges.tail[backward]])
    graph = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(count, count))
    part = connected_components(graph, connection="strong")[1]
    inside = part[edges.tail] == part[edges.head]
    circulating: Mask = inside & np.isin(part[edges.tail], part[edges.tail[driving & inside]])
    return circulating
