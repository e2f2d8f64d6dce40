"""Profiles: series of factors over time, written inline or as the columns of a CSV file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located, unknown
from pygasjl.io.csv_table import read_csv, split_header
from pygasjl.io.files import File
from pygasjl.io.records import read_value
from pygasjl.io.text import read_text
from pygasjl.io.times import TIME_COLUMNS, spacing
from pygasjl.io.units import Units
from pygasjl.network.horizon import HOUR
from pygasjl.network.table import NUMBER


@dataclass(frozen=True, eq=False)
class Series:
    """Equally spaced values. Without a `spacing` in seconds, they span whatever horizon is set."""

    values: Floats
    spacing: float | None = None

    @classmethod
    def of(cls, given: Sequence[Any], spacing: float | None = None) -> "Series":
        if not len(given):
            raise InputError("it has no values")
        values = np.empty(len(given))
        for position, value in enumerate(given):
            with located(f"value {position + 1}"):
                if value is None:
                    raise InputError("it is missing")
                values[position] = read_value(value, NUMBER, Units())
                if not 0 <= values[position] < math.inf:
                    raise InputError(f"{value} must be finite and not negative")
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


def read_columns(file: File) -> dict[str, Series]:
    """Every column of a CSV file but its time column, by header."""
    with located(str(file)):
        rows = _rows(file)
        headers = list(dict.fromkeys(header for row in rows for header in row))
        clocks = [header for header in headers if split_header(header)[0] in TIME_COLUMNS]
        if len(clocks) == len(headers):
            raise InputError("it has no column of values")
        seconds = _spacing(rows, clocks)
        columns = {}
        for header in headers:
            if header not in clocks:
                with located(f"column {header!r}"):
                    columns[header] = Series.of([row.get(header) for row in rows], seconds)
        return columns


def _rows(file: File) -> list[dict[str, str]]:
    try:
        return read_csv(file, TIME_COLUMNS)
    except InputError as error:
        if "no header row" not in str(error):
            raise
    first = next((line for line in read_text(file).splitlines() if line.strip()), "")
    headers = [
        cell.strip('" ') for cell in first.translate(str.maketrans(";\t|", ",,,")).split(",")
    ]
    if not all(header[:1].isalpha() for header in headers):
        raise InputError("its first row must name the columns, as in 'time,demand'")
    return read_csv(file, headers)


def _spacing(rows: list[dict[str, str]], clocks: list[str]) -> float | None:
    if not clocks:
        return None
    name, unit = split_header(clocks[0])
    with located(f"column {clocks[0]!r}"):
        if any(clock not in row for clock in clocks for row in rows):
            raise InputError("a row has no time")
        if name == "date" and len(clocks) == 2:
            return spacing([f"{row[clocks[0]]} {row[clocks[1]]}" for row in rows], None)
        return spacing([row[clocks[0]] for row in rows], unit or TIME_COLUMNS[name])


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
    if colon and not Path(given).exists() and Path(name).is_file():
        columns = read_columns(File(Path(name)))
        with located(name):
            return column_of(columns, header)
    columns = read_columns(File(Path(given)))
    first, *others = columns.values()
    for other in others:
        if not np.allclose(other.values * first.values.sum(), first.values * other.values.sum()):
            raise InputError(
                f"{given}: its columns differ in shape; choose one, "
                f"as in '{given}:{next(iter(columns))}'"
            )
    return first
