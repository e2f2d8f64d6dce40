"""What the solves of all problems share: controls, the clock, and the rule that gives a status."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from pygasjl import __version__
from pygasjl.algorithms.search import Search, relative_gap
from pygasjl.analysis.verification import Verification
from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.engines.base import Engine
from pygasjl.engines.select import engine_name, make_engine
from pygasjl.errors import InputError, unknown
from pygasjl.network.case import Case
from pygasjl.results.result import Interrupted, Result
from pygasjl.results.table import ResultTable

DEFAULT_GAP = 1e-4


@dataclass(frozen=True)
class Controls:
    """How to solve, as opposed to what."""

    method: str
    engine: str
    solver: str | None
    solver_options: Mapping[str, object]
    time_limit: float | None
    gap: float

    @classmethod
    def checked(
        cls,
        method: str,
        methods: Collection[str],
        engine: str | None = None,
        solver: str | None = None,
        solver_options: Mapping[str, object] | None = None,
        time_limit: float | None = None,
        gap: float = DEFAULT_GAP,
    ) -> "Controls":
        if method not in methods:
            raise unknown("method", method, methods)
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must not be negative; got {time_limit}")
        if not 0 <= gap < 1:
            raise InputError(f"the gap is a fraction, at least 0 and below 1; got {gap}")
        return cls(method, engine_name(engine), solver, dict(solver_options or {}), time_limit, gap)


@dataclass(frozen=True, eq=False)
class Point:
    """A point in the case's own terms, with what verification says of it."""

    tables: Mapping[str, ResultTable]
    objective: float
    verification: Verification


@dataclass(frozen=True, eq=False)
class Outcome:
    """`claim` is what the point is meant to be: "exact", "relaxed" or "approximate"."""

    point: Point | None = None
    bound: float = -math.inf  # infinite: proved infeasible
    message: str = ""
    claim: str = "exact"
    details: Mapping[str, Any] = field(default_factory=dict)


class VerifiedSearch(Search):
    """A search that accepts only points that `interpret` finds to hold, and keeps the best."""

    def __init__(
        self, engine: Engine, clock: Clock, gap: float, interpret: Callable[[Floats], Point]
    ) -> None:
        super().__init__(engine, clock, gap, self._holds)
        self.interpret = interpret
        self.point: Point | None = None

    def _holds(self, x: Floats) -> bool:
        point = self.interpret(x)
        if point.verification:
            self.point = point
        return bool(point.verification)

    def outcome(self, **details: Any) -> Outcome:
        if self.bound == math.inf:
            return Outcome(None, math.inf, f"proved by {self.proof}", details=details)
        return Outcome(
            self.point, self.bound, "" if self.is_settled else self.obstacle, details=details
        )


def run(
    problem: str,
    nomination: str,
    controls: Controls,
    options: Mapping[str, Any],
    work: Callable[[Engine, Clock], Outcome],
    case: Case | None = None,
) -> Result:
    """Do `work` under one clock.

    `options` let `verify` pose the problem again, and `case` lets the result draw its map.
    """
    engine = make_engine(controls.engine, controls.solver, controls.solver_options)
    clock = Clock(controls.time_limit)
    with clock.catching_ctrl_c():
        outcome = work(engine, clock)
    status = _status(outcome, controls.gap)
    point = None if status in ("infeasible", "unknown") else outcome.point
    bound, gap = outcome.bound, math.inf
    if point is not None and outcome.claim == "exact":
        bound = min(bound, point.objective)
        gap = relative_gap(point.objective, bound)
    message = outcome.message
    if clock.expired and status in ("feasible", "unknown"):
        message = "interrupted" if clock.interrupted else "time limit reached"
    result = Result(
        problem,
        nomination,
        status,
        objective=point.objective if point else None,
        bound=float(bound) if math.isfinite(bound) else None,
        gap=float(gap) if math.isfinite(gap) else None,
        seconds=clock.elapsed,
        message=message,
        options={**options, **asdict(controls)},
        versions={"pygasjl": __version__, **engine.versions()},
        residuals=point.verification.largest if point else {},
        details=outcome.details,
        _tables=point.tables if point else {},
        _network=case.network if case else None,
    )
    if clock.interrupted:
        raise Interrupted(result)
    return result


def _status(outcome: Outcome, gap: float) -> str:
    point = outcome.point
    if outcome.claim == "exact" and point is not None and point.verification:
        return "optimal" if relative_gap(point.objective, outcome.bound) <= gap else "feasible"
    if outcome.bound == math.inf:
        return "infeasible"
    if outcome.claim == "relaxed" and math.isfinite(outcome.bound):
        return "relaxed"
    if outcome.claim == "approximate" and point is not None:
        return "approximate"
    return "unknown"
