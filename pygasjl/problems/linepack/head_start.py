"""Solving a MILP whose later binaries only spell out piecewise linear laws.

With planes in their place, the MILP is far smaller and its bound often nearly the same. Sequential
linear programming then walks its point onto the segments, which a solver is slow to do.
"""

from collections.abc import Callable
from contextlib import suppress

from pygasjl.arrays import Floats
from pygasjl.optimise.engines.base import Effort, Verdict
from pygasjl.optimise.local.sequential_lp import SequentialLp, Stopped
from pygasjl.optimise.local.steering import Aim, Iteration
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import Search


def find_start(program: Program, aim: Aim, search: Search) -> None:
    """The laws of `program` are the polylines."""
    clock, engine = search.clock, search.engine
    if clock.expired:
        return
    coarse = outer(program, 1)
    solution = engine.solve(coarse, clock.share(0.8 * clock.remaining), Effort(0.8 * search.gap))
    search.prove(solution.bound, "the MILP without segments")
    if solution.x is None:
        return
    lp = SequentialLp(program, (), solution.x, engine, clock)
    iteration = Iteration(
        lp, aim, lambda x: search.offer(x, program.objective(x), "walking"), search.gap / 2
    )
    with suppress(Stopped):
        iteration.from_setting(lambda: search.is_settled)


def finish(milp: Program, as_start: Callable[[Floats], Floats], search: Search) -> None:
    """Hand the whole MILP to the solver, with the best point so far."""
    if search.is_over:
        return
    start = None if search.x is None else as_start(search.x)
    solution = search.engine.solve(milp, search.clock, Effort(search.gap, start=start))
    if solution.x is not None:
        search.offer(solution.x, milp.objective(solution.x), "the MILP")
    search.prove(solution.bound, "the MILP")
    if solution.verdict is Verdict.STOPPED:
        search.obstacle = solution.message
