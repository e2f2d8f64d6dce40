"""The integer cuts (29) to (32) of Borraz-Sanchez et al. (2016), where they are valid.

A pipe without flow may be given either direction. The cuts settle that choice, so they must never
contradict each other: equations tie only pipes whose flows always have the same sign.
"""

import numpy as np

from pygasjl.arrays import Indices, Mask
from pygasjl.model.steady_flow import SteadyFlow
from pygasjl.optimise.program.builder import Builder
from pygasjl.problems.expansion.corridors import parallel_groups
from pygasjl.rounding import MARGIN

_SURELY = 10 * MARGIN  # a load that no tolerance can mistake for none


def add_direction_cuts(
    builder: Builder, steady: SteadyFlow, forward: Indices, optional: Mask
) -> None:
    """By edge: `forward` is -1 where there is no direction; an `optional` one may be absent."""
    edges = steady.circuit.edges
    groups = parallel_groups(edges, (forward >= 0) & (edges.tail != edges.head))
    leaders = np.array([group[0] for group in groups], dtype=np.intp)
    pairs = [(group[0], edge) for group in groups for edge in group[1:]]
    first, second = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    _tie(
        builder,
        "parallel",
        forward[first],
        forward[second],
        edges.tail[first] == edges.tail[second],
    )
    certain = np.array([not optional[group].all() for group in groups], dtype=bool)
    _add_series_cuts(builder, steady, forward, leaders[certain], leaders[~certain])
    _add_terminal_cuts(builder, steady, forward, leaders)


def _tie(builder: Builder, name: str, first: Indices, second: Indices, same: Mask) -> None:
    builder.equal(name, [(1, first), (np.where(same, -1, 1), second)], ~same)


def _add_series_cuts(
    builder: Builder, steady: SteadyFlow, forward: Indices, leaders: Indices, unsure: Indices
) -> None:
    """What enters a node without load through one of its two corridors leaves by the other."""
    circuit, edges = steady.circuit, steady.circuit.edges
    least, most = circuit.injection_range()
    node = np.append(edges.tail[leaders], edges.head[leaders])
    plain = (least == 0) & (most == 0) & (np.bincount(node, minlength=circuit.node_count) == 2)
    others = np.append(np.flatnonzero(forward < 0), unsure)
    plain[edges.tail[others]] = plain[edges.head[others]] = False
    ends = np.flatnonzero(plain[node])
    one, other = ends[np.argsort(node[ends], kind="stable")].reshape(-1, 2).T
    binary, arrives = np.tile(forward[leaders], 2), np.arange(len(node)) >= len(leaders)
    _tie(builder, "series", binary[one], binary[other], arrives[one] != arrives[other])


def _add_terminal_cuts(
    builder: Builder, steady: SteadyFlow, forward: Indices, leaders: Indices
) -> None:
    """Gas leaves a node that must inject, and reaches one that must withdraw."""
    circuit, edges, modes = steady.circuit, steady.circuit.edges, steady.circuit.modes
    least, most = circuit.injection_range()
    undirected = ~edges.switched & (forward < 0)
    for name, loaded, along, against in (
        ("entry", least > _SURELY, edges.tail, edges.head),
        ("exit", most < -_SURELY, edges.head, edges.tail),
    ):
        loaded[along[undirected]] = loaded[against[undirected]] = False
        turned = np.bincount(against[leaders], minlength=circuit.node_count)
        row = np.full(circuit.node_count, -1)
        row[loaded] = builder.rows(name, 1.0 - turned[loaded], [], np.inf)
        for node, weight, variable in (
            (along[leaders], 1, forward[leaders]),
            (against[leaders], -1, forward[leaders]),
            (along[modes.edge[modes.flow_max > 0]], 1, steady.mode[modes.flow_max > 0]),
            (against[modes.edge[modes.flow_min < 0]], 1, steady.mode[modes.flow_min < 0]),
        ):
            builder.add(row[node[loaded[node]]], (weight, variable[loaded[node]]))
