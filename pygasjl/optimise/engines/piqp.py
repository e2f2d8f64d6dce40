"""One large linear program at a time, for its duals, on PIQP. It keeps no basis."""

from dataclasses import replace
from typing import Any

import numpy as np
import piqp
from scipy import sparse

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import (
    OUT_OF_TIME,
    LinearSession,
    Solution,
    Verdict,
    checked_optimum,
)
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.duality import refutes
from pygasjl.optimise.program.program import Program

_TOLERANCE = 1e-7  # 1e-6 loses a hundredth of the bound, and 1e-8 is often out of reach
_REGULARISATION = 1e-8  # with less, rounding in its factors can undo the last iterations
_ITERATIONS = 100
_TRIAL_ROWS, _TRIAL_ITERATIONS = 50_000, 2


def version() -> str:
    return str(piqp.__version__)


class PiqpSession(LinearSession):
    """Any duals give a valid bound, so a run that does not converge still has one."""

    def _solve(self, program: Program, clock: Clock) -> Solution:
        if (found := _run(program, clock)) is None:
            return OUT_OF_TIME
        converged, x, duals = found
        solution = checked_optimum(program, x, duals)
        if converged:
            return solution
        if not refutes(program, duals) and (found := _run(_least_breach(program), clock)):
            duals = found[2]
        if refutes(program, duals):
            return Solution(Verdict.INFEASIBLE, bound=np.inf, duals=duals)
        return replace(solution, verdict=Verdict.STOPPED, message="PIQP did not converge")


def _least_breach(program: Program) -> Program:
    """Its duals are a ray of `program`, if that has no solution."""
    builder, rows = Builder(replace(program, cost=0 * program.cost)), program.rows
    for name, sign, side in (("under", 1, rows.lower), ("over", -1, rows.upper)):
        has = np.flatnonzero(np.isfinite(side))
        builder.add(has, (sign, builder.variables(name, np.zeros(len(has)), np.inf, 1.0)))
    return builder.build()


def _run(program: Program, clock: Clock) -> tuple[bool, Floats, Floats] | None:
    rows, unit, watch = program.rows, program.typical_cost, Clock()
    equation = rows.is_equation
    other = ~equation & (np.isfinite(rows.lower) | np.isfinite(rows.upper))
    solver: Any = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs = settings.eps_duality_gap_abs = _TOLERANCE
    settings.eps_rel = settings.eps_duality_gap_rel = _TOLERANCE / 10
    settings.reg_lower_limit = _REGULARISATION
    settings.eps_primal_inf = settings.eps_dual_inf = 1e-12  # it gives up on feasible programs
    if clock.expired:
        return None
    solver.setup(
        *(sparse.csc_matrix((program.size, program.size)), program.cost / unit),
        *(sparse.csc_matrix(rows.matrix[equation]), rows.upper[equation]),
        *(sparse.csc_matrix(rows.matrix[other]), rows.lower[other], rows.upper[other]),
        *(program.lower, program.upper),
    )
    # It has no time limit, and cannot be interrupted: so the time of an iteration is measured.
    iterations = float(_ITERATIONS)
    if len(rows) > _TRIAL_ROWS and clock.remaining < 10 * _ITERATIONS * watch.elapsed:
        settings.max_iter, watch = _TRIAL_ITERATIONS, Clock()
        solver.solve()
        iterations = min(iterations, clock.remaining / watch.elapsed * (_TRIAL_ITERATIONS + 1))
    if iterations <= _TRIAL_ITERATIONS:
        return None
    settings.max_iter = int(iterations)
    converged, result = solver.solve() == piqp.PIQP_SOLVED, solver.result
    duals = np.zeros(len(rows))
    duals[equation], duals[other] = -result.y, result.z_l - result.z_u
    x = np.nan_to_num(result.x).clip(program.lower, program.upper)
    return converged, x, unit * np.nan_to_num(duals)
