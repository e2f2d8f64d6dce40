"""Bound tightening by linear programming: how far does the relaxation let a variable go?"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from pygasjl.algorithms.compact import strengthened
from pygasjl.algorithms.propagate import propagate
from pygasjl.arrays import Floats, Indices
from pygasjl.clock import Clock
from pygasjl.engines.base import LinearSession, Verdict
from pygasjl.errors import Infeasible
from pygasjl.program.program import Program, Rows
from pygasjl.relaxations.outer import outer

_SAFETY = 1e-8


def with_cutoff(program: Program, cutoff: float) -> Program:
    """Only the points that cost at most `cutoff`."""
    scale = np.abs(program.cost).max(initial=0)
    if math.isinf(cutoff) or not scale:
        return program
    limit = np.array([(cutoff - program.offset) / scale])
    return program.with_rows(
        Rows(sparse.csr_array(program.cost[None] / scale), np.array([-np.inf]), limit)
    )


def tighten(program: Program, targets: Indices, session: LinearSession, clock: Clock) -> Program:
    """One round over `targets`, in their order. Raises `Infeasible` on proof."""
    relaxed = replace(outer(replace(program, rows=strengthened(program))), offset=0.0)
    bounds = np.array([program.lower, program.upper])
    slack = 0.02 * (program.upper - program.lower) + 1e-6
    reached = np.zeros(bounds.shape, dtype=bool)  # a bound that some solution sits at cannot move
    for side, sign in enumerate((1.0, -1.0)):
        for target in targets:
            if reached[side, target] or clock.expired:
                continue
            cost: Floats = np.zeros(program.size)
            cost[target] = sign
            solution = session.solve(replace(relaxed, cost=cost), clock)
            if solution.verdict is Verdict.INFEASIBLE:
                raise Infeasible("the linear relaxation on tightened ranges")
            if solution.x is not None:
                reached |= np.abs(solution.x - bounds) <= slack
                bounds[side, target] = sign * max(
                    sign * bounds[side, target], solution.bound - _SAFETY
                )
    return propagate(program.within(*bounds))
