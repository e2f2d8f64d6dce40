"""One iteration of sequential linear programming on a large program, and what it learns.

The tangents are those of `recovery`. Two things are added (Mhanna, Saedi and Mancarella). A convex
law keeps its earlier tangents as halfspaces, so its input needs no step control. Every other input
pays for its step, at a price of its own that rises while its laws do not settle.

Both are needed. This is the paper's algorithm, run once on a program that gains rows as it goes.
`recovery` is restarted hundreds of times in a proof, so its program keeps one shape and basis.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats, Mask
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Engine, Solution
from pygasjl.optimise.local.history import History
from pygasjl.optimise.local.linearise import Linearisation
from pygasjl.optimise.program.laws import Law
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.optimise.relaxations.outer import plane_rows

TOLERANCE = 1e-6  # on the residual of a law
WHOLE = 1e-7
_SLACK_PRICE = 1e2  # in units of the largest cost; the other prices are in typical costs
_FIRST_STEP_PRICE, _FIRST_EXCESS_PRICE, _GROWTH, _MOST_PRICE = 1e-4, 1e-3, 10.0, 1e2
_LEAST_STIFFNESS = 0.01  # a polyline shows no curvature
_BRACKET = (-0.5, -0.125, 0.125, 0.5)  # new halfspaces, in distances to the nearest old one


class Stopped(Exception):  # noqa: N818 (the end of a search, not a fault)
    """The solver returned no point; the message says why."""


class SequentialLp:
    """Keeps one linear program, and its basis, from the first iteration to the last.

    The bounds on the outputs of laws must follow from those on their inputs.
    """

    def __init__(
        self,
        program: Program,
        convex: Collection[str],
        start: Floats,
        engine: Engine,
        clock: Clock,
        history: History | None = None,
    ) -> None:
        self.program, self.clock, self._engine = program, clock, engine
        self.x = start[: program.size].clip(program.lower, program.upper)
        self.history = History() if history is None else history
        self._linear, self._session = Linearisation(program), engine.session()
        self._convex = [law for name, law in program.laws.items() if name in convex]
        self._others = [law for name, law in program.laws.items() if name not in convex]
        flags = [np.full(len(law), name in convex) for name, law in program.laws.items()]
        self._is_convex: Mask = np.concatenate([np.zeros(0, dtype=bool), *flags])
        self._outputs = np.concatenate([np.zeros(0, dtype=np.intp), *(w.y for w in self._convex)])
        self._unit, self._slack = self._typical_cost(), 0.0
        self._excess_price = np.where(program.cost[self._outputs] > 0, 0.0, _FIRST_EXCESS_PRICE)
        self._halfspaces: list[Rows] = []
        for law in self._convex:
            for at in np.linspace(program.lower[law.x], program.upper[law.x], 5):
                self._keep_tangents(law, at)
        self.loosen()

    def _typical_cost(self) -> float:
        """The mean cost of the variables in use, relative to the largest."""
        cost, used = np.abs(self.program.cost), np.abs(self.x) * ~self.program.binary
        mean = float(cost @ used / ((cost > 0) @ used + 1e-12)) / self._linear.cost_unit
        return max(mean, 1e-3) if mean else 1.0

    def loosen(self) -> None:
        """Make steps cheap again, since what is asked of the point has changed."""
        self._step_price = np.zeros(self.program.size)
        for law in self._others:
            self._step_price[law.x] = _FIRST_STEP_PRICE
        self._errors = [np.full(len(law), np.inf) for law in self._others]
        self._since = len(self.history)

    @property
    def residual(self) -> float:
        return self.program.law_error(self.x)

    @property
    def fractional(self) -> Mask:
        between: Mask = np.abs(self.x - self.x.round()) > WHOLE
        return self.program.binary & between

    @property
    def is_stuck(self) -> bool:
        """The tangents are accurate but cannot be met, and two steps have not changed that."""
        *earlier, last = [entry["residual"] for entry in self.history[self._since :][-3:]] or [0.0]
        blocked = last > TOLERANCE and self._slack >= 0.9 * last
        return len(earlier) == 2 and blocked and last > 0.98 * max(earlier)

    def step(self, phase: str, pull: Floats | None = None, fixed: Floats | None = None) -> None:
        """`pull` adds to the costs; `fixed` is a point whose binaries are to be kept."""
        lp = self._around()
        if pull is not None:
            lp.cost[: self.program.size] += pull
        if fixed is not None:
            lp = lp.with_binaries_of(fixed)
        self._move(phase, self._session.solve(lp, self.clock))

    def integral_step(self, phase: str, effort: Effort) -> None:
        milp = self._around()
        if effort.start is not None:
            start = milp.setting_of(effort.start)
            effort = replace(effort, start=start)
        self._move(phase, self._engine.solve(milp, self.clock, effort))

    def _around(self) -> Program:
        linear, step_price, excess_price = self._linear, self._step_price, self._excess_price
        lp = linear.around(self.x, _SLACK_PRICE, 0.0)
        steps, (short, excess) = lp.variable_blocks["step"], lp.variable_blocks["slack"]
        cost, lower, upper = lp.cost / self._unit, lp.lower.copy(), lp.upper.copy()
        cost[steps] = step_price[linear.inputs] * linear.stiffness.clip(min=_LEAST_STIFFNESS)
        cost[excess[self._is_convex]], upper[short[self._is_convex]] = excess_price, 0.0
        # Free variables never leave the basis, which spares most of the pivots.
        costless = steps[:, step_price[linear.inputs] == 0]
        lower[costless[0]], upper[costless[1]] = -np.inf, 0.0
        for law in self._others:
            lower[law.y], upper[law.y] = -np.inf, np.inf
        offset = linear.program.offset / (linear.cost_unit * self._unit)
        lp = replace(lp, cost=cost, lower=lower, upper=upper, offset=offset)
        return lp.with_rows(*self._halfspaces)

    def _move(self, phase: str, solution: Solution) -> None:
        if solution.x is None:
            raise Stopped(solution.message or "the linear rows rule out the chosen settings")
        program = self.program
        self.x = solution.x[: program.size]
        self._slack = float(self._linear.slack(solution.x).max(initial=0))
        self._add_halfspaces()
        self._raise_prices()
        cost, fractional = program.objective(self.x), int(self.fractional.sum())
        self.history.note(phase, cost, self.residual, fractional, self.clock)

    def _add_halfspaces(self) -> None:
        """At and around each point that lies below its curve."""
        for law in self._convex:
            below = law.take(law.residual(self.x) < -TOLERANCE / 10)
            distance = np.sqrt(-below.residual(self.x))
            for share in (0.0, *_BRACKET):
                self._keep_tangents(below, self.x[below.x] + share * distance)

    def _keep_tangents(self, law: Law, at: Floats) -> None:
        if len(law):
            self._halfspaces.append(plane_rows(self.program.size, law, law.tangent(at), False))

    def _raise_prices(self) -> None:
        errors = [np.abs(law.residual(self.x)) for law in self._others]
        dearer = np.zeros(self.program.size, dtype=bool)
        for law, error, before in zip(self._others, errors, self._errors, strict=True):
            dearer[law.x[:, (error > TOLERANCE) & (error > 0.5 * before)]] = True
        self._errors = errors
        self._step_price[dearer] = (_GROWTH * self._step_price[dearer]).clip(max=_MOST_PRICE)
        above = np.concatenate([np.zeros(0), *(law.residual(self.x) for law in self._convex)])
        raised = (_GROWTH * self._excess_price).clip(max=_SLACK_PRICE / self._unit)
        self._excess_price = np.where(above > TOLERANCE, raised, self._excess_price)
