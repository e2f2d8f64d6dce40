"""Hand a whole program to a global solver, and check what comes back."""

from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.local.recovery import Recovery
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.search import Search

_POLISH_SECONDS = 2.0


def solve_exactly(program: Program, search: Search) -> None:
    """The bound is the solver's own, unless a verified point contradicts it."""
    clock = search.clock
    reserve = min(_POLISH_SECONDS, 0.05 * clock.remaining)
    search.begin(program)
    solution = search.engine.solve(
        program, clock.share(clock.remaining - reserve), Effort(search.gap / 2)
    )
    search.prove(solution.bound, "the global solver", solution.word)
    if solution.x is None:
        search.obstacle = solution.message
        return
    search.offer(solution.x, program.objective(solution.x), "the global solver")
    # This removes the solver's residuals, and exposes a false optimum if a better one is near.
    attempt = Recovery(program, search.engine).descend(solution.x, clock)
    if attempt is not None and attempt.is_exact:
        search.offer(attempt.x, program.objective(attempt.x), "polishing")
