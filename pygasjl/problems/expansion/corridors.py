"""Parallel pipes, existing or not, as one edge with a resistance for each way of building them.

Parallel pipes share their drop, so each carries a fixed share of the total flow. Choosing among
resistances of one edge has a much tighter relaxation than switching pipes on one by one.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint, Edges
from pygasjl.model.circuit.modes import State
from pygasjl.model.circuit.ranges import with_flow_ranges, with_loose_flows
from pygasjl.model.reduction.reduce import Reducer, Reduction
from pygasjl.problems.expansion.candidates import Candidates, without_flow

_MOST_LAYOUTS = 32  # further candidates start a corridor of their own


@dataclass(frozen=True, eq=False)
class Layouts(Columns):
    """The ways to build each edge that is not switched. An infinite resistance is no pipe."""

    edge: Indices
    resistance: Floats
    flow_min: Floats
    flow_max: Floats


@dataclass(frozen=True, eq=False)
class Parts(Columns):
    """In `layout`, the original edge `arc` carries `share` of the flow."""

    layout: Indices
    arc: Indices
    candidate: Indices  # -1 for an arc that exists
    share: Floats


@dataclass(frozen=True, eq=False)
class Corridors:
    """A reduced circuit. The edges of `candidates` and `layouts` are its own."""

    circuit: Circuit
    candidates: Candidates
    layouts: Layouts
    parts: Parts
    _reduction: Reduction
    _members: Mask  # by original edge

    def expand(self, point: CircuitPoint, chosen: Mask) -> tuple[CircuitPoint, Mask]:
        """The point on the original circuit, given the chosen layouts, and what it builds."""
        full, parts = self._reduction.expand(point), self.parts.take(chosen[self.parts.layout])
        flow = np.where(self._members, 0.0, full.flow)
        flow[parts.arc] = parts.share * point.flow[self.layouts.edge[parts.layout]]
        edge = self.candidates.edge
        built = self.circuit.edges.switched[edge] & (point.state[edge] != State.CLOSED)
        built[parts.candidate[parts.candidate >= 0]] = True
        return replace(full, flow=flow, state=np.where(self._members, 0, full.state)), built


def corridors_of(circuit: Circuit, candidates: Candidates, keep: Mask) -> Corridors:
    """`keep` marks edges that the reduction must leave. Raises `Infeasible` as reductions do."""
    edges, count = circuit.edges, len(circuit.edges)
    bundles = _bundles(edges, candidates)
    layouts, parts = _layouts(edges, candidates, bundles)
    members, host = np.zeros(count, dtype=bool), np.arange(count)
    for bundle in bundles:
        members[bundle], host[bundle] = True, bundle[0]
    hosts = members & (host == np.arange(count))
    low, high, resistance = (
        np.where(hosts, start, column)
        for start, column in (
            (np.inf, edges.flow_min),
            (-np.inf, edges.flow_max),
            (np.inf, edges.resistance),
        )
    )
    np.minimum.at(low, layouts.edge, layouts.flow_min)
    np.maximum.at(high, layouts.edge, layouts.flow_max)
    np.minimum.at(resistance, layouts.edge, layouts.resistance)
    merged = replace(edges, flow_min=low, flow_max=high, resistance=resistance)
    kept = keep.copy()
    kept[host[candidates.edge]] = True
    reduction = Reducer().reduce(
        without_flow(replace(circuit, edges=merged), members & ~hosts), kept
    )
    small = with_flow_ranges(with_loose_flows(reduction.circuit))

    def position(original: Indices) -> Indices:
        return np.searchsorted(reduction.edge_origin, original)

    layouts = replace(layouts, edge=position(layouts.edge))
    plain = np.setdiff1d(np.flatnonzero(~small.edges.switched), layouts.edge)
    single = small.edges.take(plain)
    return Corridors(
        small,
        replace(candidates, edge=position(host[candidates.edge])),
        layouts.joined(Layouts(plain, single.resistance, single.flow_min, single.flow_max)),
        parts,
        reduction,
        members,
    )


def parallel_groups(edges: Edges, marked: Mask) -> list[list[int]]:
    """The marked edges, grouped by the drop they share. One without resistance stands alone."""
    groups: dict[object, list[int]] = {}
    for edge in np.flatnonzero(marked).tolist():
        tail, head, rise = int(edges.tail[edge]), int(edges.head[edge]), math.log(edges.gain[edge])
        key = (min(tail, head), max(tail, head), round(rise if tail < head else -rise, 12))
        groups.setdefault(key if edges.resistive[edge] and tail != head else edge, []).append(edge)
    return list(groups.values())


def _bundles(edges: Edges, candidates: Candidates) -> list[list[int]]:
    """The members of each corridor that holds a candidate, its existing pipes first."""
    choice = dict(zip(candidates.edge.tolist(), candidates.choice.tolist(), strict=True))
    bundles = []
    for group in parallel_groups(edges, ~edges.switched):
        bundle, layouts = [edge for edge in group if edge not in choice], 1
        for alternatives in _alternatives(group, choice):
            if layouts > 1 and layouts * (len(alternatives) + 1) > _MOST_LAYOUTS:
                bundles.append(bundle)
                bundle, layouts = [], 1
            bundle, layouts = bundle + alternatives, layouts * (len(alternatives) + 1)
        if layouts > 1:
            bundles.append(bundle)
    return bundles


def _alternatives(group: list[int], choice: dict[int, int]) -> list[list[int]]:
    """The candidates among `group`, by choice."""
    by_choice: dict[int, list[int]] = {}
    for edge in group:
        if edge in choice:
            by_choice.setdefault(choice[edge], []).append(edge)
    return list(by_choice.values())


def _layouts(
    edges: Edges, candidates: Candidates, bundles: list[list[int]]
) -> tuple[Layouts, Parts]:
    choice = dict(zip(candidates.edge.tolist(), candidates.choice.tolist(), strict=True))
    number = {edge: row for row, edge in enumerate(choice)}
    limits = np.array([edges.flow_min, edges.flow_max])
    limits[:, candidates.edge] = candidates.flow_min, candidates.flow_max
    model = _models(edges, candidates)
    layouts: list[tuple[float, ...]] = []
    parts: list[tuple[float, ...]] = []
    for bundle in bundles:
        host, existing = bundle[0], [edge for edge in bundle if edge not in choice]
        distinct: dict[object, list[int]] = {}
        for picks in product(*([-1, *group] for group in _alternatives(bundle, choice))):
            new = [edge for edge in picks if edge >= 0]
            distinct.setdefault(tuple(sorted(model[number[edge]] for edge in new)), existing + new)
        for arcs in distinct.values():
            resistance, shares = _in_parallel(edges, host, arcs)
            low, high = np.sort(limits[:, arcs] / shares, axis=0) if arcs else np.zeros((2, 1))
            parts += [
                (len(layouts), arc, number.get(arc, -1), share)
                for arc, share in zip(arcs, shares, strict=True)
            ]
            layouts.append((host, resistance, low.max(), high.min()))
    edge, *columns = np.array(layouts).reshape(-1, 4).T
    *indices, share = np.array(parts).reshape(-1, 4).T
    layout, arc, candidate = np.array(indices, dtype=np.intp)
    return Layouts(edge.astype(np.intp), *columns), Parts(layout, arc, candidate, share)


def _models(edges: Edges, candidates: Candidates) -> Indices:
    """A number that interchangeable candidates share, so that their layouts count once."""
    is_alone = np.bincount(candidates.choice)[candidates.choice] == 1
    traits = replace(
        candidates,
        edge=edges.tail[candidates.edge],
        choice=np.where(is_alone, -1, np.arange(len(candidates))),
    )
    rows = np.column_stack([edges.resistance[candidates.edge], *traits.columns().values()])
    return np.unique(rows, axis=0, return_inverse=True)[1].ravel()


def _in_parallel(edges: Edges, host: int, arcs: list[int]) -> tuple[float, Floats]:
    """Their joint resistance in the direction of `host`, and the signed share of each."""
    if not arcs:
        return math.inf, np.zeros(0)
    if arcs == [host]:
        return float(edges.resistance[host]), np.ones(1)
    aligned = edges.tail[arcs] == edges.tail[host]
    conductance = (edges.resistance[arcs] * np.where(aligned, 1, edges.gain[host])) ** -0.5
    total = conductance.sum()
    return float(total**-2), np.where(aligned, conductance, -conductance) / total
