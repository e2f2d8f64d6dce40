"""Sequential linear programming: from a point of a relaxation to one that obeys the laws."""

from dataclasses import dataclass

import numpy as np

from pygasjl.algorithms.linearise import Linearisation
from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.engines.base import Effort, Engine
from pygasjl.program.program import Program

EXACT = 1e-7  # the largest residual of a law in a recovered point
_SLACK_PRICE, _STEP_PRICE = 1e3, 1e-3
_ITERATIONS = 60


@dataclass(frozen=True, eq=False)
class Attempt:
    x: Floats
    error: float  # the sum of the laws' residuals
    is_exact: bool


class Recovery:
    """Keeps one linear program, and its basis, across all iterations and attempts."""

    def __init__(self, program: Program, engine: Engine) -> None:
        self._program, self._engine = program, engine
        self._linear = Linearisation(program)
        self._session = engine.session()

    def descend(self, start: Floats, clock: Clock, enough: float = -np.inf) -> Attempt | None:
        """A local optimum with the binaries of `start`, or the point that misses the laws least.

        Stops at the first exact point that costs at most `enough`. None if the rows alone
        rule out these binaries.
        """
        program, linear = self._program, self._linear
        x = np.where(program.binary, start[: program.size].round(), start[: program.size])
        x = x.clip(program.lower, program.upper)
        reach, last_step = np.full(len(linear.inputs), np.inf), np.zeros(len(linear.inputs))
        best: Attempt | None = None
        step_price, stalled, last_merit = _STEP_PRICE, 0, np.inf
        for iteration in range(_ITERATIONS):
            lp = linear.around(x, _SLACK_PRICE, step_price, reach)
            fixed = np.flatnonzero(program.binary)
            lower, upper = lp.lower.copy(), lp.upper.copy()
            lower[fixed] = upper[fixed] = x[fixed]
            solution = self._session.solve(lp.within(lower, upper), clock)
            if solution.x is None:
                break
            moved = solution.x[: program.size].clip(program.lower, program.upper)
            step, x = (moved - x)[linear.inputs], moved
            residuals = np.abs(
                np.concatenate([[0.0], *(w.residual(x) for w in program.laws.values())])
            )
            attempt = Attempt(x, float(residuals.sum()), residuals.max() <= EXACT)
            slack = linear.slack(solution.x).sum()
            if best is None or self._rank(attempt) < self._rank(best):
                best = attempt
            merit = program.objective(x) / linear.cost_unit + _SLACK_PRICE * slack
            settled = abs(merit - last_merit) <= 1e-6 * (1 + abs(merit))
            if attempt.is_exact and (program.objective(x) <= enough or settled):
                break
            stuck = (
                slack > EXACT
                and attempt.error < 1.05 * slack
                and merit > last_merit - 0.02 * _SLACK_PRICE * slack
            )
            stalled = stalled + 1 if stuck else 0
            if stalled >= 2:
                break
            last_merit = merit
            # An input that turns round has overshot; one that runs into its limit has not.
            turned = (
                (step * last_step < 0)
                & (np.abs(step) > 0.3 * np.abs(last_step))
                & (np.abs(step) > 1e-6)
            )
            pressed = np.abs(step) >= 0.99 * reach
            reach = np.where(turned, 0.5 * np.abs(step), np.where(pressed, 1.5 * reach, reach))
            last_step = step
            if iteration >= 20:
                step_price *= 2
        return best

    def _rank(self, attempt: Attempt) -> tuple[bool, float]:
        if attempt.is_exact:
            return False, self._program.objective(attempt.x)
        return True, attempt.error

    def switch(
        self, x: Floats, clock: Clock, step_price: float = 1.0, nodes: int = 200
    ) -> Floats | None:
        """The best binaries under the laws as linearised at `x`."""
        milp = self._linear.around(x, _SLACK_PRICE, step_price)
        start = np.where(milp.binary, np.resize(x, milp.size), np.nan)
        return self._engine.solve(milp, clock, Effort(gap=1e-4, nodes=nodes, start=start)).x
