"""Where to draw each node."""

from collections import Counter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path
from scipy.sparse.linalg import spsolve

from pygasjl.arrays import Floats, Mask
from pygasjl.network.network import Network

_PIVOTS = 50
_REFINED_UP_TO = 500  # nodes
_REFINEMENTS = 150
_SIDES = {
    f"{row} {column}": (x, y)
    for row, y in (("top", 1), ("bottom", -1), ("middle", 0))
    for column, x in (("right", 1), ("left", -1), ("center", 0))
    if x or y
}


def positions(network: Network) -> Floats:
    """By node and axis: the file's coordinates where it has them, and otherwise a layout."""
    count = len(network.nodes)
    given = np.column_stack([network.nodes.x, network.nodes.y])
    is_placed = np.asarray(np.isfinite(given).all(axis=1))
    links = sparse.csr_array(
        (np.ones(len(network.arcs)), (network.tail, network.head)), shape=(count, count)
    )
    links = sparse.csr_array(links + links.T)
    if len(np.unique(given[is_placed], axis=0)) < max(2, count / 4):
        return _from_distances(links)
    return given if is_placed.all() else _between_neighbours(links, given, is_placed)


def bends(start: Floats, end: Floats) -> Floats:
    """How far to move the middle of each arc, so that parallel ones do not hide each other."""
    seen: Counter[tuple[tuple[float, ...], ...]] = Counter()
    shifts = np.zeros_like(start)
    for row, ends in enumerate(
        zip(map(tuple, start.tolist()), map(tuple, end.tolist()), strict=True)
    ):
        (x0, y0), (x1, y1) = pair = tuple(sorted(ends))
        if rank := seen[pair]:
            shifts[row] = np.array([y1 - y0, x0 - x1]) * 0.07 * ((rank + 1) // 2) * (-1) ** rank
        seen[pair] += 1
    return shifts


def label_sides(place: Floats, start: Floats, end: Floats) -> list[str]:
    """For each node, the side on which its name is clearest of nodes, arcs and other names."""
    line = 0.022 * np.ptp(place, axis=0).max() or 1.0  # about the height of a name on the page
    size = line * np.array([2.2, 0.8])
    taken = np.concatenate([place, *(start + t * (end - start) for t in np.linspace(0, 1, 15))])
    sides = []
    for node in place:
        centres = node + size * np.array(list(_SIDES.values()))
        apart = np.linalg.norm((centres[:, None] - taken) / size, axis=2)
        best = int(np.exp(-(apart**2)).sum(axis=1).round(1).argmin())
        sides.append(list(_SIDES)[best])
        taken = np.concatenate([taken, np.tile(centres[best], (30, 1))])
    return sides


def _between_neighbours(links: sparse.csr_array, given: Floats, is_placed: Mask) -> Floats:
    """Each node without coordinates goes near the mean of its neighbours."""
    free, known = np.flatnonzero(~is_placed), given[is_placed]
    anchor = 1e-6  # holds a part that has no coordinates at all
    system = sparse.diags_array(links.sum(axis=1)[free] + anchor) - links[free][:, free]
    pull = links[free][:, np.flatnonzero(is_placed)] @ known + anchor * known.mean(axis=0)
    turn = 2.4 * np.arange(len(free))  # keeps dead ends off their neighbour and off each other
    aside = 0.02 * np.ptp(known, axis=0).max() * np.column_stack([np.cos(turn), np.sin(turn)])
    placed = given.copy()
    placed[free] = np.reshape(spsolve(sparse.csc_array(system), pull), (-1, 2)) + aside
    return placed


def _from_distances(links: sparse.csr_array) -> Floats:
    """Distances on the page follow those in the graph: pivot scaling, then stress majorisation."""
    count = links.shape[0]
    is_small = count <= _REFINED_UP_TO
    pivots = np.arange(count) if is_small else np.linspace(0, count - 1, _PIVOTS).astype(np.intp)
    hops = shortest_path(links, unweighted=True, indices=pivots).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 2 + 2
    centred = hops**2 - (hops**2).mean(axis=0)
    left, scale, _ = np.linalg.svd(centred - centred.mean(axis=1)[:, None], full_matrices=False)
    # The noise parts nodes that the distances cannot tell apart.
    place: Floats = np.random.default_rng(0).normal(scale=0.1, size=(count, 2))
    axes = left[:, :2] * np.sqrt(scale[:2])
    place[:, : axes.shape[1]] += axes * hops.max() / max(np.ptp(axes[:, 0]), 1e-9)
    if is_small:
        weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
        inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
        for _ in range(_REFINEMENTS):
            apart = np.linalg.norm(place[:, None] - place[None], axis=2)
            push = weight * hops / np.maximum(apart, 1e-9)
            place = inverse @ (push.sum(axis=1)[:, None] * place - push @ place)
    return place
