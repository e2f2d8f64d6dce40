"""Profiles: series of factors over time, written inline or as the columns of a CSV file."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located, unknown
from pygasjl.io.csv_table import INDEX, CsvTable, parse_csv, read_csv, split_header
from pygasjl.io.files import WORKBOOKS, File
from pygasjl.io.plain_units import factor_of
from pygasjl.io.records import read_value, usable_unit
from pygasjl.io.text import read_text
from pygasjl.io.times import TIME_COLUMNS, spacing
from pygasjl.io.units import Units
from pygasjl.io.workbook import sheet_rows
from pygasjl.network.horizon import HOUR
from pygasjl.network.table import NUMBER
from pygasjl.notes import warn

MAX_VALUES = 10_000_000  # in one column
_NO_HEADER = "its first row must name the columns, as in 'time,demand'"


@dataclass(frozen=True, eq=False)
class Series:
    """Equally spaced values. Without a `spacing` in seconds, they span whatever horizon is set."""

    values: Floats
    spacing: float | None = None

    @classmethod
    def of(cls, given: Sequence[Any]) -> "Series":
        return cls.of_numbers(map(_number, given), None)

    @classmethod
    def of_numbers(cls, numbers: Iterable[float], spacing: float | None) -> "Series":
        found: list[float] = []
        try:
            found.extend(numbers)
        except InputError as error:
            raise InputError(f"value {len(found) + 1}: {error}") from None
        if not found:
            raise InputError("it has no values")
        values = np.array(found)
        for wrong in np.flatnonzero((values < 0) | np.isinf(values))[:1]:
            raise InputError(
                f"value {wrong + 1}: {values[wrong]:g} must be finite and not negative"
            )
        return cls(values, spacing)

    def periods(self, step: float) -> int:
        """How many periods it fills, when nothing else says."""
        return max(1, round(len(self.values) * (self.spacing or step) / step))

    def averaged(self, periods: int, step: float) -> Floats:
        """The mean over each period."""
        count = len(self.values)
        if self.spacing and not math.isclose(count * self.spacing, periods * step, rel_tol=1e-4):
            raise InputError(
                f"its {count} values cover {count * self.spacing / HOUR:g} h, but the horizon "
                f"is {periods} periods of {step / HOUR:g} h"
            )
        if count % periods == 0:
            means: Floats = self.values.reshape(periods, -1).mean(axis=1)
            return means
        if self.spacing is None:
            raise InputError(
                f"it has {count} values for {periods} periods; "
                "give one for each period, or a whole multiple of that"
            )
        area = np.concatenate([[0.0], np.cumsum(self.values)])
        edges = np.linspace(0, count, periods + 1)
        at_edges: Floats = np.interp(edges, np.arange(count + 1), area)
        return np.diff(at_edges) * (periods / count)


def _number(value: Any) -> float:
    if value is None or value == "":
        raise InputError("it is missing")
    return float(read_value(value, NUMBER, Units()))


def read_columns(file: File, as_factors: bool = False) -> dict[str, Series]:
    """Every column of a CSV file but its time column, by header.

    A header's unit matters only `as_factors`; a shape is the same in any.
    """
    with located(str(file)):
        table = _sheet(file) if file.suffix in WORKBOOKS else _table(read_text(file))
        clocks = [header for header in table.columns if split_header(header)[0] in TIME_COLUMNS]
        headers = [header for header in table.columns if header not in (*clocks, INDEX)]
        if not headers:
            raise InputError("it has no column of values")
        seconds = _spacing(table, clocks or [INDEX] * (INDEX in table.columns))
        columns = {}
        for header in headers:
            with located(f"column {header!r}"):
                series = Series.of_numbers(table.numbers(header, _number), seconds)
                if not clocks:  # or else a total has no time, and is refused for that
                    _warn_of_total(series.values)
            name, unit = split_header(header)
            if as_factors and (unit := usable_unit(name, unit, NUMBER, Units())):
                series = Series(series.values * factor_of(unit, NUMBER, Units()), seconds)
            columns[header] = series
        return columns


def _warn_of_total(values: Floats) -> None:
    others = values[:-1]
    if np.count_nonzero(others) > 2 and math.isclose(values[-1], others.sum(), rel_tol=1e-3):
        warn("its last value is the sum of the others; remove it if it is a total")


def _sheet(file: File) -> CsvTable:
    try:
        return read_csv(file, TIME_COLUMNS, MAX_VALUES, "profiles")
    except InputError as error:
        if "no header row" not in str(error):
            raise
    headers = [cell for cell in next(filter(any, sheet_rows(file, "profiles")), ()) if cell]
    if not headers or not all(header[:1].isalpha() for header in headers):
        raise InputError(_NO_HEADER)
    return read_csv(file, headers, MAX_VALUES, "profiles")


def _table(text: str) -> CsvTable:
    try:
        return parse_csv(text, TIME_COLUMNS, MAX_VALUES)
    except InputError as error:
        if "no header row" not in str(error):
            raise
    first = re.split(r"[\r\n]", text.lstrip("\r\n ")[:100_000], maxsplit=1)[0]
    headers = [cell.strip('" ') for cell in re.split(r"[,;\t|]", first)]
    has_index = len(headers) > 1 and not headers[0] and all(headers[1:])
    if not has_index and not all(header[:1].isalpha() for header in headers):
        raise InputError(_NO_HEADER)
    return parse_csv(text, list(filter(None, headers)), MAX_VALUES)


def _spacing(table: CsvTable, clocks: list[str]) -> float | None:
    if not clocks:
        return None
    (name, unit), times = split_header(clocks[0]), table.columns[clocks[0]]
    with located(f"column {clocks[0]!r}" if clocks[0] else "the first column"):
        for cells in (table.columns[clock] for clock in clocks if "" in table.columns[clock]):
            raise InputError(f"row {cells.index('') + 1} has no time")
        if name == "date" and len(clocks) == 2:
            times = list(map(" ".join, zip(times, table.columns[clocks[1]], strict=True)))
        return spacing(CsvTable({name: times}, table.mark), unit or TIME_COLUMNS.get(name))


def column_of(columns: dict[str, Series], name: str) -> Series:
    """The named column, whatever its case."""
    for header, series in columns.items():
        if name == header or split_header(name)[0] == split_header(header)[0]:
            return series
    raise unknown("column", name, columns)


def read_shape(
    given: str | PathLike[str] | Sequence[float], periods: int | None = None, step: float = HOUR
) -> Floats:
    """A profile scaled to a mean of 1, from numbers, `FILE` or `FILE:COLUMN`.

    Without `periods` it has as many as it fills.
    """
    if isinstance(given, str | PathLike):
        place, series = str(given), _shape_column(given)
    else:
        with located(place := "profile"):
            series = Series.of(list(given))
    with located(place):
        values = series.averaged(periods or series.periods(step), step)
        if not values.any():
            raise InputError("all its values are zero")
    return values / float(values.mean())


def _shape_column(given: str | PathLike[str]) -> Series:
    name, colon, header = str(given).rpartition(":")
    whole, part = File.named(given), File.named(name)
    if colon and not whole.path.exists() and part.path.is_file():
        columns = read_columns(part)
        with located(name):
            return column_of(columns, header)
    columns = read_columns(whole)
    first, *others = columns.values()
    for other in others:
        if not np.allclose(other.values * first.values.sum(), first.values * other.values.sum()):
            raise InputError(
                f"{given}: its columns differ in shape; choose one, "
                f"as in '{given}:{next(iter(columns))}'"
            )
    return first
