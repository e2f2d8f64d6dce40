"""Bounds that hold whatever a solver's tolerances: weak duality, evaluated here."""

import math

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import MARGIN, STATED, error


def dual_bound(program: Program, duals: Floats, cost: Floats | None = None) -> tuple[float, Floats]:
    """A lower bound on `cost . x` over the rows and bounds, for any duals, and the reduced costs.

    Without `cost`, a positive bound proves that the rows and bounds have no solution.
    """
    rows = program.rows
    side = np.where(duals > 0, rows.lower, rows.upper)
    usable = np.isfinite(side) & (np.abs(duals) < 1e100)
    duals, side = np.where(usable, duals, 0.0), np.where(usable, side, 0.0)
    terms = rows.matrix.data * duals[rows.entry_row]
    used, size = (np.bincount(rows.matrix.indices, t, program.size) for t in (terms, np.abs(terms)))
    own = np.zeros(program.size) if cost is None else cost
    reduced, doubt = own - used, error(size + np.abs(own))

    # Each variable counts at whichever bound is worse for any reduced cost within the doubt.
    slopes = np.array([reduced - doubt, reduced + doubt])
    ends = np.where(slopes > 0, program.lower, np.where(slopes < 0, program.upper, 0.0))
    of_variables = (slopes * ends).min(axis=0)
    rounding = error(float(np.abs(duals) @ (np.abs(side) + STATED) + np.abs(of_variables).sum()))
    bound = float(duals @ side) + float(of_variables.sum()) - rounding
    return -math.inf if math.isnan(bound) else bound, reduced


def refutes(program: Program, ray: Floats) -> bool:
    size = np.abs(ray).max(initial=0)
    return bool(0 < size < np.inf) and any(
        dual_bound(program, sign * ray / size)[0] > MARGIN for sign in (1, -1)
    )
