"""A mixed-integer bound cannot be checked by duality, so it has to be found twice.

HiGHS's presolve has been seen to cut off the optimum of a relaxation with 35 binaries.
"""

import math
from dataclasses import replace

from pygasjl.clock import Clock
from pygasjl.engines.base import Effort, Engine, Solution, Verdict
from pygasjl.program.program import Program


def solve_confirmed(
    engine: Engine, program: Program, clock: Clock, effort: Effort, known: float = -math.inf
) -> Solution:
    """As `engine.solve`, but an optimum above the `known` bound must also hold without presolve."""
    first = engine.solve(program, clock, effort)
    if first.verdict is not Verdict.SOLVED or not (
        program.is_linear and program.open_binaries.any()
    ):
        return first
    if first.bound <= known + effort.gap * abs(first.bound):
        return replace(first, bound=min(first.bound, known))
    second = engine.solve(program, clock, replace(effort, start=first.x, presolve=False))
    x = min((s.x for s in (first, second) if s.x is not None), key=program.objective)
    verdict = Verdict.STOPPED if second.verdict is Verdict.STOPPED else Verdict.SOLVED
    return Solution(verdict, x, min(first.bound, second.bound), message=second.message)
