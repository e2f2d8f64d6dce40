"""Limits on injections that are too large to bind, replaced by modest ones that still cannot.

A limit such as 1e20 would swallow every other term of a sum, and no solver can take it as a big-M.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pygasjl.arrays import Floats, Indices
from pygasjl.errors import InputError
from pygasjl.model.circuit.circuit import Circuit, Injections
from pygasjl.network.machines import density
from pygasjl.rounding import LARGE, up

_MODEST = 1e4  # a thousand times the flows that the model's units are chosen for


def pipe_capacities(circuit: Circuit) -> Floats:
    """What the pressure limits can push through each edge, forward and backward."""
    edges, low, high = circuit.edges, circuit.potential_min, circuit.potential_max
    ends = np.array([high[edges.tail], edges.gain * high[edges.head]])
    push = up(ends - [edges.gain * low[edges.head], low[edges.tail]], ends)
    most = np.full(push.shape, np.inf)
    np.divide(push.clip(min=0), edges.resistance, most, where=edges.resistive)
    return np.sqrt(most)


def recycled(circuit: Circuit) -> float:
    """The most that machines may need in order to stay above their least flows."""
    modes, scale = circuit.modes, circuit.scale
    highest = scale.pressure * circuit.potential.pressure(circuit.potential_max.max(initial=0))
    mapped = np.maximum(modes.flow_max, -modes.flow_min)[modes.station >= 0].sum()
    return float(mapped + modes.volume_min.sum() * density(circuit.gas, highest) / scale.flow)


def circulation(circuit: Circuit) -> float:
    """The most gas that can go round in loops to any purpose.

    It passes a resistance, or a limit forces it to. A station's drag may have to use up its lift.
    """
    edges, modes = circuit.edges, circuit.modes
    highest = circuit.potential_max.max(initial=0) * edges.gain.max(initial=1)
    lifted = highest * np.tile(modes.ratio_min.clip(min=1) ** 3, 2)
    drag = np.append(modes.resistance_in, modes.resistance_out)
    pipes = np.sqrt(highest / edges.resistance[edges.resistance > 0]).sum()
    forced = sum(np.abs(np.clip(0, t.flow_min, t.flow_max)).sum() for t in (edges, modes))
    forced += circuit.forced_flow + recycled(circuit)
    return float(pipes + np.sqrt(lifted[drag > 0] / drag[drag > 0]).sum() + forced)


def with_reachable_injections(
    circuit: Circuit, fuel_shares: Floats | None = None, is_steady: bool = False
) -> Circuit:
    """No injection exceeds what all the others can balance, with one unit to spare.

    `fuel_shares` are the most that each station burns of its flow. If `is_steady`, gas has no other
    use than its price says, so an exchange that does not pay can be left out.
    """
    injections, edges, count = circuit.injections, circuit.edges, circuit.node_count
    if (injections.upper - injections.lower <= _MODEST).all():
        return circuit
    shares = np.zeros(0) if fuel_shares is None else fuel_shares
    growth, burnt = float(np.prod(1 + shares)), float(shares.sum()) * circulation(circuit)

    capacity = np.minimum(pipe_capacities(circuit), [edges.flow_max, -edges.flow_min]).max(axis=0)
    wide = capacity > np.where(edges.resistive, np.inf, _MODEST)
    links = (np.ones(wide.sum()), (edges.tail[wide], edges.head[wide]))
    graph = sparse.csr_array(links, (count, count))
    cluster = connected_components(graph, directed=False)[1].astype(np.intp)
    for group in (np.zeros(count, dtype=np.intp), cluster) * 2:
        border = group[edges.tail] != group[edges.head]
        ends = group[np.append(edges.tail[border], edges.head[border])]
        rest = np.full(count, burnt)
        np.add.at(rest, ends, np.tile(capacity[border].clip(min=0), 2))
        np.add.at(rest, group, np.abs(circuit.withdrawal))
        if is_steady and group is cluster:
            injections = _without_idle_trade(injections, group, rest + circulation(circuit))
        injections = _balanced(injections, group, rest, growth)
    if (injections.upper - injections.lower > LARGE).any():
        raise InputError(
            "gas can pass from an entry to an exit or a store without limit, since no pipe lies "
            "between them; give one of them its real limit"
        )
    return replace(circuit, injections=injections)


def _balanced(injections: Injections, group: Indices, rest: Floats, growth: float) -> Injections:
    """`rest` is by group: what can enter or leave it in other ways."""
    lower, upper, own = injections.lower.copy(), injections.upper.copy(), group[injections.node]
    for k in np.flatnonzero(upper - lower > _MODEST):
        others = (own == own[k]) & (np.arange(len(own)) != k)
        taken, given = (rest[own[k]] + v[others].clip(min=0).sum() for v in (-lower, upper))
        upper[k] = min(upper[k], max(lower[k], 0.0) + growth * taken + 1)
        lower[k] = max(lower[k], min(upper[k], 0.0) - given - 1)
    return replace(injections, lower=lower, upper=upper)


def _without_idle_trade(injections: Injections, cluster: Indices, rest: Floats) -> Injections:
    """Gas that goes straight from one all but endless terminal to another changes no pressure."""
    lower, upper, own = injections.lower.copy(), injections.upper.copy(), cluster[injections.node]
    for number in np.unique(own[upper > _MODEST]):
        here = own == number
        gives, takes = here & (upper > _MODEST), here & (lower < -_MODEST)
        if takes.any() and injections.cost[gives].min() >= injections.cost[takes].max():
            others = np.abs(lower[here & ~takes]).sum() + np.abs(upper[here & ~gives]).sum()
            most = rest[number] + others + 1
            upper[gives], lower[takes] = upper[gives].clip(max=most), lower[takes].clip(min=-most)
    return replace(injections, lower=lower, upper=upper)
