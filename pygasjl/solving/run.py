"""What the solves of all problems share: controls, the clock, and the rule that gives a status."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any, Protocol, Self, TypeVar

from pygasjl import __version__
from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible, InputError, unknown
from pygasjl.network.case import Case
from pygasjl.network.digest import case_digest
from pygasjl.network.margins import SHARE
from pygasjl.network.reading import Instance
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.engines.select import engine_name, make_engine
from pygasjl.optimise.search import NEGLIGIBLE_COST, Search, relative_gap
from pygasjl.results.answer import Interrupted, Result
from pygasjl.results.table import ResultTable
from pygasjl.verification.verdict import Verification

DEFAULT_GAP = 1e-4

#: By problem, the sections of a case that it reads.
SECTIONS = {
    "storage": ("horizon", "storage"),
    **dict.fromkeys(("linepack", "dispatch"), ("horizon", "power", "operation")),
}


class Posed(Protocol):
    """The data of one problem."""

    @property
    def gas(self) -> Instance: ...

    def widened(self) -> Self: ...


Data = TypeVar("Data", bound=Posed)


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
    word: str = ""  # the solver on whose word alone the bound rests
    negligible: float = NEGLIGIBLE_COST

    def noting(self, *remarks: str) -> "Outcome":
        return replace(self, message="; ".join(filter(None, [self.message, *remarks])))


def no_point_exists(source: object, word: str = "") -> Outcome:
    message = f"so says {word}, which is no proof" if word else f"proved by {source}"
    return Outcome(bound=math.inf, message=message, word=word)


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
        _, source, word = self.strongest()
        if self.bound == math.inf:
            return replace(no_point_exists(source, word), details=details)
        message = "" if self.is_settled else self.obstacle
        return Outcome(self.point, self.bound, message, "exact", details, word, self.negligible)


def run(
    problem: str,
    case: Case,
    posed: Data,
    controls: Controls,
    options: Mapping[str, Any],
    work: Callable[[Data, Engine, Clock], Outcome],
    judged: Callable[[Data, Mapping[str, ResultTable]], Point],
    finish: Callable[[Outcome, Engine, Clock], Outcome] | None = None,
) -> Result:
    """Do `work` under one clock. It may raise `Infeasible`, but only on a proof.

    `options` let `verify` pose the problem again, and `judged` checks a point's tables.
    """

    def attempt(data: Data) -> Outcome:
        try:
            return work(data, engine, clock)
        except Infeasible as proof:
            return no_point_exists(proof)

    engine = make_engine(controls.engine, controls.solver, controls.solver_options)
    clock, gas = Clock(controls.time_limit), posed.gas
    with clock.catching_ctrl_c():
        outcome = attempt(posed)
        if outcome.bound == math.inf:
            outcome = _within_the_margin(outcome, attempt(posed.widened()), partial(judged, posed))
        if finish is not None:
            outcome = finish(outcome, engine, clock)

    status = _status(outcome, controls.gap)
    point = None if status in ("infeasible", "unknown") else outcome.point
    bound, gap = outcome.bound, math.inf
    if point is not None and outcome.claim == "exact":
        bound = min(bound, point.objective)
        gap = relative_gap(point.objective, bound, outcome.negligible)
    if clock.expired and status in ("feasible", "unknown"):
        outcome = replace(
            outcome, message="interrupted" if clock.interrupted else "time limit reached"
        )
    if (gas.network.nodes.pressure_max > gas.pressure_ceiling).any():
        outcome = outcome.noting(
            f"no pressure above {gas.pressure_ceiling / 1e5:g} bar was considered"
        )

    name = gas.nomination.name
    provenance = {
        "tolerances": gas.tolerances.by_unit(),
        "digest": case_digest(case, gas.as_written or gas.nomination, SECTIONS.get(problem, ())),
        **({"on_word_of": outcome.word} if outcome.word and bound > -math.inf else {}),
    }
    result = Result(
        problem,
        name,
        status,
        objective=point.objective if point else None,
        bound=float(bound) if math.isfinite(bound) else None,
        gap=float(gap) if math.isfinite(gap) else None,
        seconds=clock.elapsed,
        message=outcome.message,
        options={**options, **asdict(controls)},
        versions={"pygasjl": __version__, **engine.versions()},
        residuals=point.verification.largest if point else {},
        details={**outcome.details, **provenance},
        _tables=point.tables if point else {},
        _network=case.network,
    )
    if clock.interrupted:
        raise Interrupted(result)
    return result


def _within_the_margin(
    proof: Outcome, wider: Outcome, judged: Callable[[Mapping[str, ResultTable]], Point]
) -> Outcome:
    """A proof of infeasibility counts only if it also holds with the limits widened."""
    if wider.bound == math.inf:
        return wider if wider.word or proof.word else proof
    point = None if wider.point is None else judged(wider.point.tables)
    return replace(wider, point=point).noting(
        f"no conflict is proved once the limits are eased by {SHARE:.0%} of the tolerances"
    )


def _status(outcome: Outcome, gap: float) -> str:
    point = outcome.point
    if outcome.claim == "exact" and point is not None and point.verification:
        left = relative_gap(point.objective, outcome.bound, outcome.negligible)
        return "optimal" if left <= gap else "feasible"
    if outcome.bound == math.inf:
        return "infeasible"
    if outcome.claim == "relaxed" and math.isfinite(outcome.bound):
        return "relaxed"
    if outcome.claim == "approximate" and point is not None:
        return "approximate"
    return "unknown"
