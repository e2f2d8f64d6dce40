"""What a problem does, in the steps that `run` and `verify` take it through."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

from pygasjl.arrays import Floats
from pygasjl.clock import Clock, OutOfTime
from pygasjl.errors import Infeasible
from pygasjl.network.case import Case
from pygasjl.network.reading import Instance
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.search import NEGLIGIBLE_COST, Search
from pygasjl.results.answer import Answer
from pygasjl.results.table import Tables
from pygasjl.solving.options import Options
from pygasjl.verification.verdict import Assessment, Verification, judge


class Posed(Protocol):
    """The data of one problem."""

    @property
    def gas(self) -> Instance:
        """The network and its loads, in one period."""

    def widened(self) -> Self:
        """With the limits eased by the margin that a proof of infeasibility must survive."""


Data = TypeVar("Data", bound=Posed)


@dataclass(frozen=True, eq=False)
class Point:
    """A point in the case's own terms, with what verification says of it."""

    tables: Tables
    objective: float
    verification: Verification

    @classmethod
    def of(
        cls, assess: Callable[[Data, Tables], Assessment], data: Data, tables: Tables
    ) -> "Point":
        checks, cost = assess(data, tables)
        return cls(tables, cost, judge(checks))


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
    has_margin: bool = False  # it is already that of the widened data
    fallback: Point | None = None  # for want of a point: a verified one with exits curtailed

    def noting(self, *remarks: str, **details: Any) -> "Outcome":
        message = "; ".join(filter(None, [self.message, *remarks]))
        return replace(self, message=message, details={**self.details, **details})


def no_point_exists(source: object, word: str = "") -> Outcome:
    message = f"so says {word}, which is no proof" if word else f"proved by {source}"
    return Outcome(bound=math.inf, message=message, word=word)


class Outage(NamedTuple):
    """What sets a row of an outage study apart from a plain solve."""

    start: Tables | None  # the point of the whole network
    wants_cure: bool = False  # whether the least shortfall is sought even without `explain`


@dataclass(frozen=True, eq=False)
class Work:
    """What one solve has to work with."""

    options: Options
    engine: Engine
    clock: Clock
    memory: dict[str, Any] = field(default_factory=dict)  # lasts for a batch's next nominations
    outage: Outage | None = None

    @property
    def method(self) -> str:
        return str(self.options["method"])

    @property
    def gap(self) -> float:
        return float(self.options["gap"])

    def attempt(self, solve: Callable[[Data, "Work"], Outcome], data: Data) -> Outcome:
        try:
            return solve(data, self)
        except Infeasible as proof:
            return no_point_exists(proof)
        except OutOfTime:
            return Outcome(message="time limit reached")


class VerifiedSearch(Search):
    """A search that accepts only points that `interpret` finds to hold, and keeps the best."""

    def __init__(self, work: Work, interpret: Callable[[Floats], Point]) -> None:
        super().__init__(work.engine, work.clock, work.gap, self._holds)
        self.interpret = interpret
        self.point: Point | None = None
        self.found_after: float | None = None  # seconds

    def _holds(self, x: Floats) -> bool:
        point = self.interpret(x)
        if point.verification:
            self.point, self.found_after = point, self.clock.elapsed
            self.clock.release()
        return bool(point.verification)

    def outcome(self, **details: Any) -> Outcome:
        _, source, word = self.strongest()
        if self.bound == math.inf:
            return no_point_exists(source, word).noting(**details)
        message = "" if self.is_settled else self.obstacle
        return Outcome(self.point, self.bound, message, "exact", details, word, self.negligible)


@dataclass(frozen=True, eq=False)
class Steps(Generic[Data]):
    #: From a case and the name of a nomination. `verify` does the same with a result's options.
    pose: Callable[[Case, str | None, Options], Data]
    #: It may raise `Infeasible`, but only on a proof.
    solve: Callable[[Data, Work], Outcome]
    assess: Callable[[Data, Tables], Assessment]
    #: Prints what there is to say below the headline, if there is a point.
    summary: Callable[[Case, Answer], None]
    #: Adds details to the final outcome, such as prices or the cause of infeasibility.
    explain: Callable[[Data, Outcome, Work], Outcome] | None = None
    #: As `summary`, for an infeasible result.
    why_not: Callable[[Answer], None] | None = None
    #: Checks and completes the problem's own options before a solve.
    prepare: Callable[[Options], Options] | None = None
