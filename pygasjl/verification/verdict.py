"""Checks, and the verdict that they add up to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from textwrap import shorten
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pygasjl.arrays import Floats, Names
from pygasjl.errors import InputError
from pygasjl.results.table import ResultTable, Tables

_WORST_KEPT = 10


class Check(NamedTuple):
    """One condition on some elements. `errors` has a row per id, perhaps a column per period."""

    what: str
    ids: Names
    errors: Floats
    tolerance: float
    unit: str


#: The checks of a point, and its cost.
Assessment: TypeAlias = tuple[Iterable[Check], float]


def objective_check(stated: float | None, actual: float) -> Check:
    error = np.inf if stated is None else abs(stated - actual)
    name = np.array(["objective"], dtype=object)
    return Check("cost", name, np.array([error]), 1e-6 * max(1.0, abs(actual)), "")


@dataclass(frozen=True)
class Residual:
    element: str
    check: str
    error: float
    tolerance: float
    unit: str
    period: int | None = None

    def __str__(self) -> str:
        when = "" if self.period is None else f" in period {self.period}"
        size = (
            f" off by {self.error:.3g} {self.unit}".rstrip()
            if np.isfinite(self.error)
            else " fails"
        )
        return f"{self.element}{when}: {self.check}{size}"


@dataclass(frozen=True)
class Verification:
    """True if the point holds. `worst` lists the largest errors relative to their tolerances."""

    holds: bool
    faults: int
    worst: tuple[Residual, ...]
    largest: Mapping[str, float]  # by check
    changed: tuple[str, ...] = ()  # the parts of the case that differ from those that were solved
    options: Mapping[str, Any] = field(default_factory=dict)  # those that altered the case's data
    tolerances: Mapping[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.holds


def changes_text(parts: Iterable[str]) -> str:
    return f"the case has changed since it was solved (its {' and '.join(parts)})"


def options_text(options: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name}={shorten(str(value), 60, placeholder=' ...')}" for name, value in options.items()
    )


def judge(checks: Iterable[Check]) -> Verification:
    faults, residuals = 0, []
    largest: dict[str, float] = {}
    for what, ids, given, tolerance, unit in checks:
        errors = np.where(np.isnan(given), np.inf, given)
        if not errors.size:
            continue
        faults += int((errors > tolerance).sum())
        largest[what] = max(largest.get(what, 0.0), float(errors.max()))
        for flat in np.argsort(errors, axis=None)[: -_WORST_KEPT - 1 : -1].tolist():
            row, period = divmod(flat, errors.shape[1]) if errors.ndim == 2 else (flat, None)
            if errors.flat[flat] > 0:
                residuals.append(
                    Residual(ids[row], what, float(errors.flat[flat]), tolerance, unit, period)
                )
    residuals.sort(key=lambda residual: -residual.error / residual.tolerance)
    return Verification(not faults, faults, tuple(residuals[:_WORST_KEPT]), largest)


def outside(value: Floats, low: Floats | float, high: Floats | float) -> Floats:
    return np.maximum(np.maximum(low - value, value - high), 0.0)


def aligned(tables: Tables, name: str, column: str, ids: Names, text: bool = False) -> NDArray[Any]:
    """A result's column in the order of the case's `ids`, all of which it must have."""
    table = tables.get(name, ResultTable(ids[:0], {}))
    rows: Any = slice(None)
    if table.ids is not ids:
        position = {element: row for row, element in enumerate(table.ids)}
        for problem, odd in (
            ("lacks", set(ids) - set(position)),
            ("has the unknown", set(position) - set(ids)),
        ):
            if odd:
                raise InputError(
                    f"the result's {name} table {problem} {min(odd)!r}; is it from this case?"
                )
        rows = np.array([position[element] for element in ids], dtype=np.intp)
    if column not in table.columns:
        shape = (len(ids), table.periods) if table.periods else (len(ids),)
        return np.full(shape, None if text else np.nan)
    values: NDArray[Any] = table.columns[column][rows]
    if not text and values.dtype == object:
        raise InputError(f"the result's {name} table has text in {column}")
    return values.astype(object) if text else values
