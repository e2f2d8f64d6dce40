"""The convex outer approximation of every law on the current bounds, as rows of planes."""

from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.optimise.program.laws import Law, Planes
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.rounding import NARROW, STATED, down, up


def outer(program: Program, planes_per_side: int = 4, fixed_layout: bool = False) -> Program:
    """A linear relaxation in the same variables.

    With `fixed_layout`, a plane that repeats its neighbour stays as a free row, so that the
    relaxations of different boxes can share a basis.
    """
    share = np.linspace(0, 1, planes_per_side)[:, None]
    blocks = []
    for law in program.laws.values():
        lower, upper = program.lower[law.x][:, None], program.upper[law.x][:, None]
        for above in (False, True):
            at = law.spread(lower, upper, share, above)
            planes = (law.above if above else law.below)(lower, upper, at)
            slope = np.broadcast_to(planes.slope, at.shape)
            intercept = np.broadcast_to(planes.intercept, at.shape[1:]).copy()
            turn = (np.abs(np.diff(slope, axis=1)) * (upper - lower)).sum(axis=0)
            intercept[1:][turn < NARROW] = np.inf if above else -np.inf
            rows = plane_rows(program.size, law, Planes(slope, intercept), above)
            blocks.append(rows if fixed_layout else rows.take(np.isfinite(intercept).ravel()))
    return replace(program.with_rows(*blocks), laws={})


def cuts(program: Program, point: Floats, least_violation: float = 1e-6) -> list[Rows]:
    """Planes of the laws' envelopes that `point` violates."""
    blocks = []
    for law in program.laws.values():
        lower, upper, at = program.lower[law.x], program.upper[law.x], point[law.x]
        for above in (False, True):
            planes = (law.above if above else law.below)(lower, upper, at)
            excess = (point[law.y] - planes.at(at)) * (1 if above else -1)
            violated = excess > least_violation
            if violated.any():
                chosen = Planes(planes.slope[:, violated], planes.intercept[violated])
                blocks.append(plane_rows(program.size, law.take(violated), chosen, above))
    return blocks


def plane_rows(size: int, law: Law, planes: Planes, above: bool) -> Rows:
    """`y <= plane` if `above`, else `y >= plane`."""
    shape, width = planes.intercept.shape, len(law.x) + 1
    weights, columns = np.ones((*shape, width)), np.empty((*shape, width), dtype=np.intp)
    weights[..., 1:] = -np.moveaxis(planes.slope, 0, -1)
    columns[..., 0], columns[..., 1:] = law.y, law.x.T
    if above:
        return Rows.of(size, -np.inf, weights, columns, up(planes.intercept, STATED))
    return Rows.of(size, down(planes.intercept, STATED), weights, columns, np.inf)
