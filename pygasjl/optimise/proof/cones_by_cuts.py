"""Mixed-integer cone programs on a linear solver, with the cones as cuts (outer approximation)."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Engine, Solution, Verdict
from pygasjl.optimise.program.program import Cones, Program, Rows
from pygasjl.optimise.proof.confirm import solve_confirmed
from pygasjl.optimise.search import negligible_cost, relative_gap

_TOLERANCE = 1e-5
_FIRST_PLANES = (0.0, 0.5, 1.0)  # as shares of a variable's range


def solve_cones(
    program: Program, engine: Engine, clock: Clock, gap: float, directly: bool
) -> Solution:
    """By cuts, which beat SCIP on the cones of pipes, unless the user has named a solver."""
    if directly:
        return engine.solve(program, clock, Effort(gap))
    return solve_by_cuts(program, engine, clock, gap)


def solve_by_cuts(program: Program, engine: Engine, clock: Clock, gap: float) -> Solution:
    """The program must have no laws. If the clock stops it, the point may violate some cones."""
    linear = replace(program, cones=()).with_rows(*_first_planes(program))
    session = engine.session()

    def polished(setting: Floats) -> Solution:
        """The continuous optimum, with the binaries of `setting`."""
        nonlocal linear
        while True:
            solution = session.solve(linear.with_binaries_of(setting), clock)
            if solution.x is None or not (cuts := _violated(program, solution.x)):
                return solution
            linear = linear.with_rows(*cuts)

    root = session.solve(linear, clock)
    if root.verdict is Verdict.INFEASIBLE:
        return root
    best, latest, cost, bound, word = None, None, math.inf, root.bound, ""
    while relative_gap(cost, bound, negligible_cost(program)) > gap:
        solution = solve_confirmed(engine, linear, clock, Effort(gap / 2, start=best), bound)
        bound, word = max(bound, solution.bound), solution.word
        if solution.verdict is not Verdict.SOLVED or solution.x is None:
            x = next((x for x in (best, solution.x, latest) if x is not None), None)
            if solution.verdict is Verdict.INFEASIBLE and best is None:
                return solution
            return replace(solution, verdict=Verdict.STOPPED, x=x, bound=min(bound, cost))
        latest = solution.x
        if not (cuts := _violated(program, latest)):
            return replace(solution, bound=bound)
        linear = linear.with_rows(*cuts)
        if (x := polished(latest).x) is not None and program.objective(x) < cost:
            best, cost = x, program.objective(x)
    return Solution(Verdict.SOLVED, best, min(bound, cost), word=word)


def _first_planes(program: Program) -> list[Rows]:
    """Tangents where `v` is at its limit, spread over the range of `x`."""
    planes = []
    for cones in program.cones:
        low, high, v = program.lower[cones.x], program.upper[cones.x], program.upper[cones.v]
        bounded = np.isfinite(high - low).all(axis=0) & np.isfinite(v) & (v > 0)
        some, low, high, v = cones.take(bounded), low[:, bounded], high[:, bounded], v[bounded]
        for share in _FIRST_PLANES:
            x = low + share * (high - low)
            planes.append(_planes(program.size, some, x, (x**2).sum(axis=0) / v, v))
    return planes


def _violated(program: Program, point: Floats) -> list[Rows]:
    cuts = []
    for cones in program.cones:
        x, u, v = point[cones.x], point[cones.u], point[cones.v]
        out = np.sqrt(4 * (x**2).sum(axis=0) + (u - v) ** 2) - u - v > _TOLERANCE
        if out.any():
            cuts.append(_planes(program.size, cones.take(out), x[:, out], u[out], v[out]))
    return cuts


def _planes(size: int, cones: Cones, x: Floats, u: Floats, v: Floats) -> Rows:
    """The cone is `norm(2 x, u - v) <= u + v`; the norm is linearised at the given values."""
    norm = np.sqrt(4 * (x**2).sum(axis=0) + (u - v) ** 2)
    weights = np.vstack([(u - v) / norm - 1, (v - u) / norm - 1, 4 * x / norm])
    columns = np.vstack([cones.u, cones.v, cones.x])
    rows = np.broadcast_to(np.arange(len(cones)), columns.shape)
    matrix = sparse.csr_array(
        (weights.ravel(), (rows.ravel(), columns.ravel())), (len(cones), size)
    )
    matrix.eliminate_zeros()
    return Rows(matrix, np.full(len(cones), -np.inf), np.zeros(len(cones)))
