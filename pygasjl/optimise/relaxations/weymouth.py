"""The convex hull of a pipe's Weymouth set (Okumusoglu and Kocuk, Theorem 1).

The set joins `y = scale x|x|` to the box of the two potentials whose difference is `y`. In one
direction of flow, the potentials lie in a polygon; over it the flow is a concave function, so it
is below that function (a cone) and above the mean of its values at the corners (their
Algorithm 2). A binary chooses the direction. Relaxed to a fraction, it gives the hull exactly.
"""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices, Mask
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import SignedSquare
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.relaxations.polyhedral import polyhedral
from pygasjl.rounding import STATED, conflicts, down, up

_NARROWEST = 1e-4  # of a range of drops


@dataclass(frozen=True, eq=False)
class _Ends(Columns):
    """`y = weight * variable + rest`, with the first term and the rest each in a range.

    Where no row of the program says so, the weight is 0 and the rest is free.
    """

    variable: Indices
    weight: Floats
    lower: Floats
    upper: Floats
    rest_lower: Floats
    rest_upper: Floats


def hull(program: Program) -> Program:
    """Hulls for the signed squares; the other curves get their polyhedral envelopes.

    A signed square whose drop is all but settled gets four planes, which are as good there and
    do not magnify a solver's tolerance by a square root.
    """
    builder, others, settled = Builder(replace(program, laws={})), dict(program.laws), {}
    for name, law in program.laws.items():
        if isinstance(law, SignedSquare):
            least, most = law.output_range(program.lower[law.x], program.upper[law.x])
            wide = law.take(most - least > _NARROWEST)
            _add_hull(builder, name, wide, _ends(program, wide))
            settled[name] = others.pop(name).take(most - least <= _NARROWEST)
    return polyhedral(replace(outer(replace(builder.build(), laws=settled), 2), laws=others))


def _ends(program: Program, law: SignedSquare) -> _Ends:
    """Reads the potentials off the equations that hold `y` and two other bounded variables."""
    rows, count = program.rows, len(law)
    triple = np.flatnonzero((np.diff(rows.matrix.indptr) == 3) & rows.is_equation)
    entries = rows.matrix.indptr[triple][:, None] + np.arange(3)
    columns, weights = rows.matrix.indices[entries], rows.matrix.data[entries]
    equation = np.full(program.size, -1)
    equation[law.y] = np.arange(count)
    bounded = np.isfinite(program.upper - program.lower)[columns] & (weights != 0)
    row, place = np.nonzero((equation[columns] >= 0) & bounded.all(axis=1, keepdims=True))
    owner, first = np.unique(equation[columns[row, place]], return_index=True)
    row, place = row[first], place[first]

    def term(shift: int) -> tuple[Indices, Floats, Floats]:
        variable = columns[row, (place + shift) % 3]
        weight = -weights[row, (place + shift) % 3] / weights[row, place]
        reach = weight * np.array([program.lower[variable], program.upper[variable]])
        return variable, weight, np.sort(reach, axis=0)

    endless = np.full(count, np.inf)
    weight, lower, upper = np.zeros((3, count))
    ends = _Ends(law.y.copy(), weight, lower, upper, -endless, endless)
    ends.variable[owner], ends.weight[owner], (ends.lower[owner], ends.upper[owner]) = term(1)
    constant = rows.lower[triple[row]] / weights[row, place]
    ends.rest_lower[owner], ends.rest_upper[owner] = term(2)[2] + constant
    return ends


def _add_hull(builder: Builder, name: str, law: SignedSquare, ends: _Ends) -> None:
    x, y = law.x[0], law.y
    least, most = law.output_range(builder.lower[law.x], builder.upper[law.x])
    floor = np.maximum(builder.lower[y], ends.lower + ends.rest_lower)
    ceiling = np.minimum(builder.upper[y], ends.upper + ends.rest_upper)
    least, most = np.maximum(least, down(floor, STATED)), np.minimum(most, up(ceiling, STATED))
    # A side is one direction of one equation. An empty range is left without any.
    possible = ~conflicts(least, most)
    backward, owner = np.nonzero([possible & ((most > 0) | (least >= 0)), possible & (least < 0)])
    sign = 1.0 - 2 * backward
    start = np.where(backward, least[owner], least[owner].clip(min=0))
    end = np.maximum(start, np.where(backward, most[owner].clip(max=0), most[owner]))
    # Corners that all but coincide make solvers call a feasible program infeasible.
    lacking = (_NARROWEST - (end - start)).clip(min=0)
    start, end = start - backward * lacking, end + (1 - backward) * lacking
    chosen = builder.binaries(f"{name}_side", len(owner))
    builder.add(builder.equal(f"{name}_one_side", [], np.ones(len(law)))[owner], (1, chosen))

    drops, potentials, distinct = _corners(ends.take(owner), start, end)
    side, drop = np.nonzero(distinct)[1], drops[distinct]
    weight = builder.variables(f"{name}_corner", np.zeros(len(side)), 1.0)
    # The root is the flow, scaled so that the cone's tolerance applies to the drop itself.
    reach = np.maximum(-start, end)
    size = builder.variables(f"{name}_size", 0.0, reach)
    root = builder.variables(f"{name}_root", 0.0, np.sqrt(reach))
    builder.cones([root], size, chosen)
    for what, variable, at_corner, slack in (
        ("corners", chosen, np.ones(len(side)), 0.0),
        ("size", size, np.abs(drop), 0.0),
        ("root", root, np.sqrt(np.abs(drop)), np.inf),
    ):
        rows = builder.rows(f"{name}_side_{what}", 0, [(1, variable)], slack)
        builder.add(rows[side], (-at_corner, weight))
    builder.add(builder.equal(f"{name}_x", [(-np.sqrt(law.scale), x)])[owner], (sign, root))
    builder.add(builder.equal(f"{name}_y", [(-1, y)])[owner], (sign, size))
    rows = builder.equal(f"{name}_potential", [(-ends.weight, ends.variable)])
    builder.add(rows[owner[side]], (potentials[distinct], weight))


def _corners(ends: _Ends, start: Floats, end: Floats) -> tuple[Floats, Floats, Mask]:
    """The polygons for `start <= y <= end`: `y` and the first term at up to six corners each.

    The first term has a floor and a ceiling, each of which bends once as `y` grows.
    """
    bends = np.clip([ends.lower + ends.rest_upper, ends.upper + ends.rest_lower], start, end)
    floor, ceiling = (np.array([start, bend, end]) for bend in bends)
    y = np.vstack([floor, ceiling])
    term = np.vstack(
        [
            np.maximum(ends.lower, floor - ends.rest_upper),
            np.minimum(ends.upper, ceiling - ends.rest_lower),
        ]
    )
    same = (y[:, None] == y) & (term[:, None] == term)
    repeats: Mask = (same & np.tri(6, k=-1, dtype=bool)[..., None]).any(axis=1)
    return y, term, ~repeats
