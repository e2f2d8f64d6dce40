"""Bounds that hold whatever a solver's tolerances: weak duality, evaluated here."""

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.program.program import Program


def dual_bound(program: Program, duals: Floats, cost: Floats | None = None) -> tuple[float, Floats]:
    """A lower bound on `cost . x` over the rows and bounds, for any duals, and the reduced costs.

    Without `cost`, a positive bound proves that the rows and bounds have no solution.
    """
    rows = program.rows
    side = np.where(duals > 0, rows.lower, rows.upper)
    usable = np.isfinite(side)
    duals = np.where(usable, duals, 0.0)
    used = np.bincount(rows.matrix.indices, rows.matrix.data * duals[rows.entry_row], program.size)
    reduced = -used if cost is None else cost - used
    end = np.where(reduced > 0, program.lower, program.upper)
    # A variable without a bound can only be taken at the solver's word.
    end = np.where(np.isinf(end) & (np.abs(reduced) < 1e-7), 0.0, end)
    return float(duals[usable] @ side[usable] + reduced @ end), reduced.astype(float, copy=False)


def refutes(program: Program, ray: Floats) -> bool:
    size = np.abs(ray).max(initial=0)
    return bool(size) and any(dual_bound(program, sign * ray / size)[0] > 1e-9 for sign in (1, -1))
