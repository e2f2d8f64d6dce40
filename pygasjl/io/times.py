"""The time column of a table: how far apart its rows are."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache, partial

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError
from pygasjl.io.csv_table import CsvTable
from pygasjl.io.decimal_marks import Cell, with_decimal_point
from pygasjl.io.units import Units, parse_number, to_si

#: Headers of a time column, with the unit that they give to a bare number.
TIME_COLUMNS: dict[str, str | None] = {
    **dict.fromkeys(("time", "timestamp", "datetime", "date_time", "date", "t")),
    **dict.fromkeys(("period", "step", "time_step", "timestep", "snapshot", "index")),
    **dict.fromkeys(("hour", "hours", "h", "time_h"), "h"),
    **dict.fromkeys(("minute", "minutes", "time_min"), "min"),
    **dict.fromkeys(("second", "seconds", "time_s"), "s"),
}
_DAY = 86400.0
_EPOCH, _EPOCH_IN_UTC = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
_SERIAL_DATES = (25_000, 75_000)  # how spreadsheets count the days from 1968 to 2105
_CLOCK = re.compile(
    r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE
)
_DATE_AND_CLOCK = re.compile(r"(.+?)(?:(?:,?\s+(?:at\s+)?|T)(\d{1,2}:.*))?")
_DURATION = re.compile(r"(\d+) days?,? (.+)")  # as pandas writes one
_NUMERIC_DATE = re.compile(r"(\d{1,2})([-./])\d{1,2}\2")
#: Two stand-ins for what a date leaves out, which so shows.
_STAND_INS = (datetime(2000, 1, 1), datetime(2004, 3, 3))


def spacing(column: CsvTable, unit: str | None) -> float | None:
    """The seconds from one row of the one column to the next; None if they are merely numbered."""
    [times] = column.columns.values()
    readings, timed = _readings(column, unit)
    for reading in readings:  # a date such as 1/2/2026 has two
        gaps = np.diff(reading)
        uneven = (gaps <= 0) | ~np.isclose(gaps, np.median(gaps) if len(gaps) else 0, rtol=0.02)
        if not uneven.any():
            return float(gaps.mean()) if timed and len(gaps) else None
    row = int(np.argmax(uneven))
    raise InputError(f"times must rise in equal steps, but {times[row + 1]} follows {times[row]}")


def _readings(column: CsvTable, unit: str | None) -> tuple[list[Floats], bool]:
    [(header, times)] = column.columns.items()
    understood = 0

    def read(values: Iterable[float]) -> Floats | None:
        nonlocal understood
        found: list[float] = []
        with suppress(ValueError, TypeError, OverflowError):
            found.extend(values)
        understood = max(understood, len(found))
        return np.array(found) if len(found) == len(times) else None

    if (numbers := read(column.numbers(header, _number))) is not None:
        if not unit and ((_SERIAL_DATES[0] < numbers) & (numbers < _SERIAL_DATES[1])).all():
            return [60.0 * np.round(numbers * _DAY / 60)], True
        return [numbers * to_si(1, unit, "time") if unit else numbers], unit is not None
    units, cells = Units(), (Cell.of(time, column.mark) for time in times)
    if (seconds := read(units.read(with_decimal_point(c), "time") for c in cells)) is not None:
        return [seconds], True
    if (seconds := read(map(_clock, times))) is not None:
        return [seconds + _DAY * np.cumsum(np.diff(seconds, prepend=seconds[0]) < 0)], True
    for values in (_iso(times), map(_duration, times)):
        if (seconds := read(values)) is not None:
            return [seconds], True
    tried = (read(map(partial(_dated, day_first), times)) for day_first in (True, False))
    if readings := [reading for reading in tried if reading is not None]:
        return sorted(readings, key=lambda reading: reading[-1] - reading[0]), True
    raise InputError(
        f"its times cannot be read (row {understood + 1} has {times[understood]!r:.60}); write all "
        "of them like 13:05, 2026-01-31 13:05 or 5 min, or number the rows, and remove any total"
    )


def _number(cell: str) -> float:
    return parse_number(with_decimal_point(cell))


@lru_cache(maxsize=100_000)
def _clock(text: str) -> float:
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        raise ValueError(text)
    hours = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
    return 3600 * hours + 60 * int(match[2]) + float(match[3] or 0)


def _iso(times: Iterable[str]) -> Iterator[float]:
    """One without a zone is taken as UTC."""
    for moment in map(datetime.fromisoformat, times):
        yield (moment - (_EPOCH_IN_UTC if moment.tzinfo else _EPOCH)).total_seconds()


def _duration(text: str) -> float:
    if not (match := _DURATION.fullmatch(text)):
        raise ValueError(text)
    return int(match[1]) * _DAY + _clock(match[2])


def _dated(day_first: bool, text: str) -> float:
    if not (match := _DATE_AND_CLOCK.fullmatch(text)):
        raise ValueError(text)
    return _midnight(day_first, match[1]) + (_clock(match[2]) if match[2] else 0.0)


@lru_cache(maxsize=1024)
def _midnight(day_first: bool, date: str) -> float:
    from dateutil.parser import parse  # few files need it

    day_first &= not date[:4].isdecimal()  # after a year comes its month
    day, again = (parse(date, default=each, dayfirst=day_first) for each in _STAND_INS)
    if day != again or day.tzinfo:
        raise ValueError(date)
    if numbers := _NUMERIC_DATE.match(date):
        # The parser takes the other order rather than fail, which would mix the two in a column.
        is_in_order = int(numbers[1]) == (day.day if day_first else day.month)
        if not is_in_order or (numbers[2] != "/" and not day_first):
            raise ValueError(date)
    return (day - _EPOCH).total_seconds()
