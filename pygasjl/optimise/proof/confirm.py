"""A mixed-integer bound cannot be checked by duality, so it has to be found twice.

HiGHS's presolve has been seen to cut off the optimum of a relaxation with 35 binaries.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Engine, Solution, Verdict
from pygasjl.optimise.program.program import Program


def solve_confirmed(
    engine: Engine, program: Program, clock: Clock, effort: Effort, known: float = -math.inf
) -> Solution:
    """As `engine.solve`, but a bound above the `known` one must also hold without presolve."""
    first = engine.solve(program, clock, effort)
    if not program.is_linear:
        return first
    solution = confirmed(first, lambda e: engine.solve(program, clock, e), clock, effort, known)
    points = [s.x for s in (first, solution) if s.x is not None]
    return replace(solution, x=min(points, key=program.objective, default=None))


def confirmed(
    first: Solution,
    search: Callable[[Effort], Solution],
    clock: Clock,
    effort: Effort,
    known: float = -math.inf,
) -> Solution:
    """The lesser bound of the two runs. With no time for a second, it stays the solver's word."""
    if not first.word:
        return first
    if first.bound == -math.inf or first.bound <= known + effort.gap * abs(first.bound):
        return replace(first, bound=min(first.bound, known), word="")
    if clock.expired:
        return first
    second = search(replace(effort, start=first.x, presolve=False))
    is_solved = first.verdict is Verdict.SOLVED and second.verdict is not Verdict.STOPPED
    return Solution(
        Verdict.SOLVED if is_solved else Verdict.STOPPED,
        second.x,
        min(first.bound, second.bound),
        message=(second if second.verdict is Verdict.STOPPED else first).message,
    )
