"""What the duals of a relaxation say about every point that costs no more than a cutoff.

Such a point exceeds the duals' bound by a sum of terms, one for each row and variable, none of them
negative. So no term, and no part of the sum, is larger than the cutoff less the bound.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.optimise.program.duality import dual_bound, reduced_costs
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.rounding import STATED, down, up


def narrowed_by_duals(relaxed: Program, duals: Floats, cutoff: float) -> Program:
    """With the bounds and the sides that one term alone allows."""
    rows = relaxed.rows
    duals, reduced, doubt = reduced_costs(relaxed, duals, relaxed.cost)
    room = max(_room(relaxed, duals, relaxed.cost, cutoff), 0.0)

    def narrowed(lower: Floats, upper: Floats, price: Floats) -> tuple[Floats, Floats]:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            width = up(room / np.abs(price), STATED)
            low = np.where(price < 0, np.fmax(lower, down(upper - width, np.abs(upper))), lower)
            high = np.where(price > 0, np.fmin(upper, up(lower + width, np.abs(lower))), upper)
        return low, high

    sure = np.sign(reduced) * (np.abs(reduced) - doubt).clip(min=0)
    sides = narrowed(rows.lower, rows.upper, duals)
    bounds = narrowed(relaxed.lower, relaxed.upper, sure)
    return replace(relaxed.within(*bounds), rows=Rows(rows.matrix, *sides))


def local_cutoff(relaxed: Program, duals: Floats, cutoff: float, rows: Mask, columns: Mask) -> Rows:
    """The cutoff as a row on the `columns` alone: all but these `rows` count by their prices."""
    others = np.where(rows, 0.0, duals)
    weights = np.where(columns, reduced_costs(relaxed, others, relaxed.cost)[1], 0.0)
    limit = _room(relaxed, others, relaxed.cost - weights, cutoff)
    # `cost - weights` is itself rounded.
    reach = np.maximum(-relaxed.lower, relaxed.upper)
    used: Indices = np.flatnonzero(weights)
    size = float((np.abs(weights) + np.abs(relaxed.cost))[used] @ reach[used])
    scale = float(np.abs(weights).max(initial=0)) or 1.0
    matrix = sparse.csr_array(weights[None] / scale)
    return Rows(matrix, np.array([-np.inf]), np.array([up(limit, size) / scale]))


def _room(relaxed: Program, duals: Floats, cost: Floats, cutoff: float) -> float:
    bound = dual_bound(relaxed, duals, cost)[0]
    return up(cutoff - relaxed.offset - bound, abs(cutoff) + abs(relaxed.offset) + abs(bound))
