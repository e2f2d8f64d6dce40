"""Where to split a box in two."""

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.optimise.program.gates import Gates
from pygasjl.optimise.program.laws import Curve, Law
from pygasjl.optimise.program.program import Program

_HARMLESS = 1e-9


def halves(program: Program, x: Floats, strain: Floats) -> tuple[Program, Program] | None:
    """Split an input of the law that `x` violates most, weighted by its relative strain.

    A binary that sets the input's range is split first, since that cannot shrink until then.
    None if `x` obeys every law.
    """
    candidates = []
    for law in program.laws.values():
        lower, upper, error = program.lower[law.x], program.upper[law.x], np.abs(law.residual(x))
        point = _split_point(law, lower, upper, x[law.x])
        sway = (upper - lower) * (np.abs(law.gradient(point)) + 1e-9)
        weight = strain[law.x].max(axis=0) + 1e-5
        score = np.where(
            (error > _HARMLESS) & ((upper - lower).max(axis=0) > 1e-7), error * weight, 0
        )
        row = int(score.argmax())
        axis = int(sway[:, row].argmax())
        candidates.append((score[row], law.x[axis, row], point[axis, row]))
    best, variable, value = max(candidates, default=(0, 0, 0))
    if not best:
        return None
    lower, upper = program.lower.copy(), program.upper.copy()
    if (gate := Gates(program).opening(int(variable), x)) is None:
        lower[variable] = upper[variable] = value
    else:
        lower[gate], upper[gate] = 1, 0
    return program.within(program.lower, upper), program.within(lower, program.upper)


def _split_point(law: Law, lower: Floats, upper: Floats, at: Floats) -> Floats:
    """The inflection if it is inside (direction first); otherwise near `at`, off the ends."""
    width = upper - lower
    point = at.clip(lower + 0.3 * width, upper - 0.3 * width)
    if isinstance(law, Curve):
        turn = law.inflection()
        return np.where((lower < turn - 0.05 * width) & (turn + 0.05 * width < upper), turn, point)
    return point
