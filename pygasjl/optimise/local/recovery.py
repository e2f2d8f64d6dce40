"""From a point of a relaxation to one that obeys the laws.

A few linear programs on the laws' tangents do it as a rule. Where they are slow, as they are when
a flow tends to zero or an optimum lies on a curve, an interior-point method takes over.
"""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Mask
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Engine
from pygasjl.optimise.local import interior
from pygasjl.optimise.local.linearise import Linearisation
from pygasjl.optimise.program.gates import Gates
from pygasjl.optimise.program.program import Program

EXACT = 1e-7  # the largest residual of a law in a recovered point
_SLACK_PRICE, _STEP_PRICE = 1e3, 1e-3
# Where a flow is forced to zero its tangent is flat, and no fixed price keeps out a little slack.
_LITTLE_SLACK, _HIGHEST_SLACK_PRICE = 1e-3, 1e7

_ITERATIONS = 60
_HAND_OVER = (5, 14)  # iterations; the second holds while a first attempt keeps halving its error
_PATIENT_ITERATIONS = 20  # after these, steps grow dearer until only the laws matter


@dataclass(frozen=True, eq=False)
class Attempt:
    x: Floats
    objective: float
    error: float  # the sum of the laws' residuals
    is_exact: bool
    strain: Floats  # by variable: how much the last linear program would gain were it set free

    def beats(self, other: "Attempt") -> bool:
        if self.is_exact and other.is_exact:
            return self.objective < other.objective - 1e-7 * abs(other.objective)
        return self.is_exact or (not other.is_exact and self.error < 0.98 * other.error)


class Recovery:
    """Keeps one linear program, and its basis, across all iterations and attempts."""

    def __init__(self, program: Program, engine: Engine) -> None:
        self._program, self._engine = program, engine
        self._linear, self._gates = Linearisation(program), Gates(program)
        self._session, self._attempts = engine.session().for_a_network(), 0

    def descend(
        self, start: Floats, clock: Clock, enough: float = -np.inf, stride: float = np.inf
    ) -> Attempt | None:
        """A local optimum with the binaries of `start`, or the point that misses the laws least.

        Stops at the first exact point that costs at most `enough`. None if the rows alone
        rule out these binaries. `stride` limits the first steps, as a share of each range.
        """
        program, linear = self._program, self._linear
        x = start[: program.size]
        x = np.where(program.binary, x.round(), x).clip(program.lower, program.upper)
        limits = _StepLimits(stride * (program.upper - program.lower + EXACT)[linear.inputs])
        is_loose = np.isnan(self._gates.held(x))  # about the others, the duals are arbitrary
        best: Attempt | None = None
        slack_price, stalled, last_merit = _SLACK_PRICE, 0, np.inf
        last_error, may_hand_over, self._attempts = np.inf, True, self._attempts + 1
        for iteration in range(_ITERATIONS):
            step_price = _STEP_PRICE * 2.0 ** max(0, iteration - _PATIENT_ITERATIONS)
            lp = linear.around(x, slack_price, min(step_price, 1.0), limits.reach)
            solution = self._session.solve(lp.with_binaries_of(x), clock)
            if solution.x is None:
                break
            moved = solution.x[: program.size].clip(program.lower, program.upper)
            limits.after((moved - x)[linear.inputs])
            x = np.where(program.binary, x, moved)
            attempt = self._attempt(x, is_loose * linear.strain(solution))
            if best is None or not best.beats(attempt):
                best = attempt
            slack = float(linear.slack(solution.x).sum())
            merit = attempt.objective / linear.cost_unit + slack_price * slack
            gain, last_merit = last_merit - merit, merit
            settled = abs(gain) <= 1e-6 * (1 + abs(merit))
            if attempt.is_exact and (attempt.objective <= enough or settled):
                break
            is_quick, last_error = attempt.is_exact or attempt.error < last_error / 2, attempt.error
            if may_hand_over and iteration >= _HAND_OVER[is_quick and self._attempts == 1]:
                may_hand_over = False
                if found := self._by_interior_points(attempt, clock):
                    return best if best.beats(found) else found
            # The tangents are accurate, and still their slack does not shrink.
            stuck = attempt.error < 1.05 * slack and gain < 0.02 * slack_price * slack
            stalled = stalled + 1 if stuck and slack > EXACT else 0
            if stalled and slack < _LITTLE_SLACK and slack_price < _HIGHEST_SLACK_PRICE:
                slack_price, stalled, last_merit = 100 * slack_price, 0, np.inf
            if stalled >= 2:
                break
        return best

    def _by_interior_points(self, attempt: Attempt, clock: Clock) -> Attempt | None:
        fixed = self._program.with_binaries_of(attempt.x)
        found = interior.descend(fixed, attempt.x, self._engine, clock, tolerance=EXACT)
        if found is None or found.error > EXACT:
            return None
        return self._attempt(found.x, attempt.strain)

    def switch(
        self,
        x: Floats,
        clock: Clock,
        step_price: float = 0.01,
        nodes: int = 200,
        free: Mask | bool = True,
    ) -> Floats | None:
        """The best of the `free` binaries under the laws as linearised at `x`."""
        x = x.clip(self._program.lower, self._program.upper)
        milp = self._linear.around(x, _SLACK_PRICE, step_price)
        milp = self._linear.across_gates(milp, x, self._gates)
        start = milp.setting_of(x)
        held = np.flatnonzero(self._program.binary & np.logical_not(free))
        lower, upper = milp.lower.copy(), milp.upper.copy()
        lower[held] = upper[held] = start[held].round()
        effort = Effort(1e-4, nodes, start, lean=True)
        return self._engine.solve(milp.within(lower, upper), clock, effort).x

    def other_setting(self, attempt: Attempt, clock: Clock, free: Mask | bool) -> Floats | None:
        """As `switch`, but None unless some binary changes."""
        x, binary = self.switch(attempt.x, clock, free=free), self._program.open_binaries
        if x is None or (x[: len(binary)].round() == attempt.x)[binary].all():
            return None
        return x

    def _attempt(self, x: Floats, strain: Floats) -> Attempt:
        laws = self._program.laws.values()
        errors = np.abs(np.concatenate([[0.0], *(law.residual(x) for law in laws)]))
        objective = self._program.objective(x)
        return Attempt(x, objective, float(errors.sum()), bool(errors.max() <= EXACT), strain)


class _StepLimits:
    """An input that turns round has overshot; one that runs into its limit has not."""

    def __init__(self, reach: Floats) -> None:
        self.reach = reach
        self._last: Floats = np.zeros(len(reach))

    def after(self, step: Floats) -> None:
        size = np.abs(step)
        turned = (step * self._last < 0) & (size > 0.3 * np.abs(self._last)) & (size > 1e-6)
        widened = np.where(size >= 0.99 * self.reach, 1.5 * self.reach, self.reach)
        self.reach, self._last = np.where(turned, 0.5 * size, widened), step
