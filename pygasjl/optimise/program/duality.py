"""Bounds that hold whatever a solver's tolerances: weak duality, evaluated here."""

import math

import numpy as np

from pygasjl.arrays import Floats, dot
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import MARGIN, STATED, error


def reduced_costs(program: Program, duals: Floats, cost: Floats) -> tuple[Floats, Floats, Floats]:
    """The duals that have a side to go with, the reduced costs, and how far these can be off."""
    rows = program.rows
    usable = np.isfinite(np.where(duals > 0, rows.lower, rows.upper)) & (np.abs(duals) < 1e100)
    duals = np.where(usable, duals, 0.0)
    terms = rows.matrix.data * duals[rows.entry_row]
    used, size = (np.bincount(rows.matrix.indices, t, program.size) for t in (terms, np.abs(terms)))
    return duals, cost - used, error(np.abs(cost) + size.astype(float))


def dual_bound(program: Program, duals: Floats, cost: Floats | None = None) -> tuple[float, Floats]:
    """A lower bound on `cost . x` over the rows and bounds, for any duals, and the reduced costs.

    Without `cost`, a positive bound proves that the rows and bounds have no solution.
    """
    own = np.zeros(program.size) if cost is None else cost
    duals, reduced, doubt = reduced_costs(program, duals, own)
    side = np.where(duals > 0, program.rows.lower, np.where(duals < 0, program.rows.upper, 0.0))

    # Each variable counts at whichever bound is worse for any reduced cost within the doubt.
    slopes = np.array([reduced - doubt, reduced + doubt])
    ends = np.where(slopes > 0, program.lower, np.where(slopes < 0, program.upper, 0.0))
    of_variables = (slopes * ends).min(axis=0)
    rounding = error(dot(np.abs(duals), np.abs(side) + STATED) + float(np.abs(of_variables).sum()))
    bound = dot(duals, side) + float(of_variables.sum()) - rounding
    return -math.inf if math.isnan(bound) else bound, reduced


def refutes(program: Program, ray: Floats) -> bool:
    size = np.abs(ray).max(initial=0)
    return bool(0 < size < np.inf) and any(
        dual_bound(program, sign * ray / size)[0] > MARGIN for sign in (1, -1)
    )
