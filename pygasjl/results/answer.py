"""The answer to one problem, as plain data. Users get it as a `solving.result.Result`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from pygasjl.errors import unknown
from pygasjl.results.table import ResultTable, Tables

if TYPE_CHECKING:
    import pandas as pd


MEANINGS = {
    "optimal": "verified against the exact physics, and proved cheapest within the gap",
    "feasible": "verified against the exact physics, but a cheaper point may exist",
    "relaxed": "a lower bound only; the point need not be physical",
    "approximate": "solved on an approximation of the physics; see the residuals",
    "infeasible": "no operating point exists",
    "unknown": "neither a point nor a proof that there is none",
    "error": "a batch could not solve this nomination at all",
}
STATUSES = tuple(MEANINGS)
_ON_A_SOLVERS_WORD = {
    "optimal": "verified against the exact physics; cheapest on {}'s word alone",
    "feasible": "verified against the exact physics; the bound is on {}'s word alone",
    "relaxed": "a lower bound on {}'s word alone; the point need not be physical",
    "infeasible": "no operating point exists, on {}'s word alone",
}

#: Every result has these tables, with at least these columns; they are empty without a point.
GAS_TABLES = {
    "nodes": ("pressure",),
    "arcs": ("flow", "state"),
    "supplies": ("flow",),
    "demands": ("flow",),
}


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """In SI units. A figure that does not exist is None."""

    problem: str
    nomination: str
    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    message: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    residuals: Mapping[str, float | None] = field(default_factory=dict)  # the largest, by check
    details: Mapping[str, Any] = field(default_factory=dict)
    _tables: Tables = field(default_factory=dict)
    _rowless: tuple[str, ...] = ()  # tables whose columns a file could not show

    def __repr__(self) -> str:
        return (
            f"<Result {self.problem} {self.nomination!r}: {self.status}, "
            f"objective {self.objective}, bound {self.bound}>"
        )

    @property
    def table_names(self) -> list[str]:
        return list(dict.fromkeys([*GAS_TABLES, *self._tables]))

    def table(self, name: str) -> "pd.DataFrame":
        """Indexed by the case's own ids, and by period where there are several."""
        return raw_table(self, name).frame()

    @property
    def nodes(self) -> "pd.DataFrame":
        return self.table("nodes")

    @property
    def arcs(self) -> "pd.DataFrame":
        return self.table("arcs")

    @property
    def supplies(self) -> "pd.DataFrame":
        return self.table("supplies")

    @property
    def demands(self) -> "pd.DataFrame":
        return self.table("demands")


def meaning(result: Answer) -> str:
    """What the status says of this result. Files without `on_word_of` show it by their method."""
    by_method = "the global solver" if result.options.get("method") == "minlp" else ""
    word = result.details.get("on_word_of", "" if "digest" in result.details else by_method)
    if word and result.status in _ON_A_SOLVERS_WORD:
        text = _ON_A_SOLVERS_WORD[result.status].format(word)
    else:
        text = MEANINGS[result.status]
    return text.replace("cheap", "larg") if measured(result)[0] == "capacity" else text


def raw_table(result: Answer, name: str) -> ResultTable:
    """A result's table as arrays, for use inside the package."""
    if name in result._tables:
        return result._tables[name]
    if name not in (*GAS_TABLES, *result._rowless):
        raise unknown("table", name, result.table_names)
    columns = dict.fromkeys(GAS_TABLES.get(name, ()), np.zeros(0))
    return ResultTable(np.zeros(0, dtype=object), columns)


def measured(result: Answer) -> tuple[str, str]:
    """What its objective is, and in which unit."""
    if result.problem == "capacity":
        return "capacity", "kg/s"
    if result.options.get("curtail"):
        return "curtailed", "kg/s"
    return ("fuel", "W") if result.options.get("objective") == "fuel" else ("cost", "")
