"""The Z formulation of a pipe (Klatzer, Wogrin, Tejada-Arango and Morales-España).

The size of the flow and of the fall in pressure are one convex combination, with weights `w`, of
grid points `(F, P)`, and one binary gives both their direction. The reverse parts and the reverse
binary are `sum((F, P, 1) v)` for some `0 <= v <= w`. That set is a zonotope, so its facets are
known in closed form, and with them the rows for one pipe have no fractional vertex.
"""

from itertools import combinations

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.polyline import Polyline
from pygasjl.problems.linepack.segments import Complete

INF = np.inf


def facets(flows: Floats, falls: Floats) -> tuple[Floats, Floats]:
    """`normal . (f-, p-, reverse) <= reach . w`, by facet, then coordinate or point, then pipe.

    The grids have a row per point, three or more, and a column per pipe.
    """
    scale = np.array([flows[-1], falls[-1], np.ones(flows.shape[1])])
    points = np.stack([flows, falls, np.ones(flows.shape)], axis=1) / scale
    first, second = np.array(list(combinations(range(len(points)), 2))).T
    normal = np.cross(points[first], points[second], axis=1)
    normal = np.concatenate([normal, -normal])
    normal /= np.abs(normal).max(axis=1, keepdims=True)
    reach = np.einsum("kcn,zcn->kzn", normal, points)
    return normal / scale, np.where(reach > 1e-12, reach, 0.0)


def add_z(
    builder: Builder, line: Polyline, ends: Indices, head_scale: Floats, lifted: bool = False
) -> Complete:
    """`line` is odd, and gives the fall between the pressures `ends` (tail, head) from the flow.

    `lifted` keeps `v` as variables: the same hull in fewer rows.
    """
    middle = len(line.knots) // 2
    flows, falls = line.knots[middle:], line.heights[middle:]
    weight = builder.variables("z_weight", np.zeros(flows.shape), 1.0)
    segment = builder.binaries("z_segment", flows.shape)  # the last one is the last point alone
    forward = builder.binaries("z_forward", len(line))
    back_flow = builder.variables("z_reverse_flow", 0.0, flows[-1])
    back_fall = builder.variables("z_reverse_fall", 0.0, falls[-1])
    for name, net, back, grid in (
        ("z_flow", line.x[0], back_flow, flows),
        ("z_fall", line.y, back_fall, falls),
    ):
        builder.add(builder.equal(name, [(-1, net), (-2, back)]), (grid, weight))
    _add_adjacency(builder, weight, segment)

    if lifted or len(flows) < 3:  # two points span no solid, so it has no such facets
        part = builder.variables("z_reverse_weight", np.zeros(flows.shape), 1.0)
        builder.rows("z_part", -INF, [(1, part), (-1, weight)], 0)
        builder.add(builder.equal("z_reverse_flow", [(-1, back_flow)]), (flows, part))
        builder.add(builder.equal("z_reverse_fall", [(-1, back_fall)]), (falls, part))
        builder.add(builder.equal("z_reverse", [(1, forward)], 1), (1, part))
    else:
        normal, reach = facets(flows, falls)
        on_flow, on_fall, on_reverse = np.moveaxis(normal, 1, 0)
        terms = [(on_flow, back_flow), (on_fall, back_fall), (-on_reverse, forward)]
        builder.add(builder.rows("z_facet", -INF, terms, -on_reverse)[:, None], (-reach, weight))

    # The lower of the two pressures is the head's less the reverse fall, the higher one the
    # tail's plus it. Which node's limit applies to each follows the direction.
    scales = np.array([np.ones(len(line)), head_scale])
    (tail_min, head_min), (tail_max, head_max) = (
        scales * bound[ends] for bound in (builder.lower, builder.upper)
    )
    lower: list[Term] = [(head_scale, ends[1]), (-1, back_fall), (tail_min - head_min, forward)]
    builder.rows("z_lower_end", tail_min, lower, INF)
    higher: list[Term] = [(1, ends[0]), (1, back_fall), (head_max - tail_max, forward)]
    builder.rows("z_higher_end", -INF, higher, head_max)

    def complete(point: Floats) -> None:
        flow = point[line.x]
        number = (line.segment(np.abs(flow)) - middle).clip(min=0)
        point[forward], point[segment] = flow[0] >= 0, np.arange(len(flows))[:, None] == number

    return complete


def _add_adjacency(builder: Builder, weight: Indices, segment: Indices) -> None:
    """The segments beyond a point are chosen no more than the weight beyond it allows."""
    count, pipes = weight.shape
    for name, block in (("z_weights", weight), ("z_one_segment", segment)):
        builder.add(builder.equal(name, [], np.ones(pipes)), (1, block))
    for name, sign, skip in (("z_at_most", 1, 0), ("z_at_least", -1, 1)):
        rows = builder.rows(name, -INF, [], np.zeros((count - 1 - skip, pipes)))
        for point, row in enumerate(rows, 1):
            builder.add(row, (sign, segment[point:]))
            builder.add(row, (-sign, weight[point + skip :]))
