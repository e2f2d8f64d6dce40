"""A depth-first forest of a graph, and what it shows: bridges and the meshes between them."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Edges


@dataclass(frozen=True, eq=False)
class Forest:
    order: Indices  # the nodes in preorder
    start: Indices  # by node: its subtree is order[start:end]
    end: Indices
    root: Indices  # by node
    mesh: Indices  # by node: the top node of its two-edge-connected component
    level: Floats  # by node: the log of the product of gains on its path from the root
    bridges: Indices
    beyond: Indices  # by bridge: its end that is further from the root

    def sums(self, by_node: Floats) -> tuple[Floats, Floats]:
        """By node: over its subtree, and over the rest of its tree.

        Both are differences of one running sum, in which a large term would swallow the small ones
        of other subtrees. So each is split into a coarse part, whose sums are exact, and a rest.
        """
        grain = 2.0 ** np.ceil(np.log2(np.abs(by_node).sum() + 1) - 50)
        coarse = (by_node / grain).round() * grain
        running = np.zeros((2, len(by_node) + 1))
        running[:, 1:] = np.array([coarse, by_node - coarse])[:, self.order].cumsum(axis=1)
        below = running[:, self.end] - running[:, self.start]
        return below.sum(axis=0), (below[:, self.root] - below).sum(axis=0)


def forest_of(node_count: int, edges: Edges, used: Mask) -> Forest:
    """The forest of the edges marked `used`."""
    neighbours: list[list[tuple[int, int, float]]] = [[] for _ in range(node_count)]
    columns = (np.flatnonzero(used), edges.tail[used], edges.head[used], np.log(edges.gain[used]))
    for edge, tail, head, rise in zip(*(column.tolist() for column in columns), strict=True):
        neighbours[tail].append((head, edge, rise))
        neighbours[head].append((tail, edge, -rise))
    start, end, lowest, root, parent = ([-1] * node_count for _ in range(5))
    level = [0.0] * node_count
    order: list[int] = []
    bridge_above: dict[int, int] = {}
    for top in range(node_count):
        if start[top] >= 0:
            continue
        start[top] = lowest[top] = len(order)
        root[top] = top
        order.append(top)
        path = [(top, -1, iter(neighbours[top]))]
        while path:
            node, entered_by, remaining = path[-1]
            for other, edge, rise in remaining:
                if start[other] < 0:
                    start[other] = lowest[other] = len(order)
                    root[other], parent[other], level[other] = top, node, level[node] + rise
                    order.append(other)
                    path.append((other, edge, iter(neighbours[other])))
                    break
                if edge != entered_by:
                    lowest[node] = min(lowest[node], start[other])
            else:
                path.pop()
                end[node] = len(order)
                if path:
                    lowest[parent[node]] = min(lowest[parent[node]], lowest[node])
                    if lowest[node] == start[node]:
                        bridge_above[node] = entered_by
    mesh = list(range(node_count))
    for node in order:
        if parent[node] >= 0 and node not in bridge_above:
            mesh[node] = mesh[parent[node]]

    def indices(values: list[int]) -> Indices:
        return np.array(values, dtype=np.intp)

    return Forest(
        indices(order),
        indices(start),
        indices(end),
        indices(root),
        indices(mesh),
        np.array(level),
        bridges=indices(list(bridge_above.values())),
        beyond=indices(list(bridge_above)),
    )
