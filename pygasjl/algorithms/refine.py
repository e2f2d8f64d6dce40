"""Choose where to split the ranges of laws."""

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.program.laws import Curve, Law
from pygasjl.program.program import Program
from pygasjl.relaxations.piecewise import Pieces

_HARMLESS = 1e-7


def split_point(law: Law, lower: Floats, upper: Floats, at: Floats) -> Floats:
    """The inflection if it is inside (direction first); otherwise near `at`, off the ends."""
    width = upper - lower
    point = at.clip(lower + 0.2 * width, upper - 0.2 * width)
    if isinstance(law, Curve):
        turn = law.inflection()
        return np.where((lower < turn - 1e-3 * width) & (turn + 1e-3 * width < upper), turn, point)
    return point


def refined(
    program: Program, pieces: dict[str, Pieces], x: Floats, count: int
) -> dict[str, Pieces] | None:
    """Split the `count` equations that `x` violates most; None if it violates none."""
    errors = {name: np.abs(law.residual(x)) for name, law in program.laws.items()}
    ranked = np.sort(np.concatenate([[0.0], *errors.values()]))[::-1]
    if ranked[0] <= _HARMLESS:
        return None
    least = max(ranked[min(count, len(ranked)) - 1], 0.01 * ranked[0])
    return {
        name: _split(
            program,
            law,
            pieces.get(name) or Pieces.none(law),
            x,
            np.flatnonzero(errors[name] >= least),
        )
        for name, law in program.laws.items()
    }


def _split(program: Program, law: Law, pieces: Pieces, x: Floats, equations: Indices) -> Pieces:
    pieces = pieces.inside(law, program)
    whole = np.setdiff1d(equations, pieces.equation)
    pieces = pieces.joined(
        Pieces(whole, program.lower[law.x[:, whole]], program.upper[law.x[:, whole]])
    )
    at = x[law.x[:, pieces.equation]]
    holds = ((pieces.lower - 1e-6 <= at) & (at <= pieces.upper + 1e-6)).all(axis=0)
    hit = holds & np.isin(pieces.equation, equations)
    parent, each = pieces.take(hit), law.take(pieces.equation[hit])
    point = split_point(each, parent.lower, parent.upper, at[:, hit])
    sway = (parent.upper - parent.lower) * (np.abs(each.gradient(point)) + 1e-9)
    axis = np.arange(len(law.x))[:, None] == sway.argmax(axis=0)
    return pieces.take(~hit).joined(
        Pieces(parent.equation, parent.lower, np.where(axis, point, parent.upper)),
        Pieces(parent.equation, np.where(axis, point, parent.lower), parent.upper),
    )
