"""The time column of a table: how far apart its rows are."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from pygasjl.errors import InputError
from pygasjl.io.decimal_marks import with_decimal_point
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
_SERIAL_DATES = (25_000, 75_000)  # how spreadsheets count the days from 1968 to 2105
_CLOCK = re.compile(
    r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE
)
_DATES = ("%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d-%m-%Y", "%d/%m/%y", "%m/%d/%y")


def spacing(times: Sequence[str], unit: str | None) -> float | None:
    """The seconds from one row to the next; None if the rows are merely numbered."""
    readings, timed = _readings(times, unit)
    for reading in readings:  # a date such as 1/2/2026 has two
        gaps = np.diff(reading)
        uneven = (gaps <= 0) | ~np.isclose(gaps, np.median(gaps) if len(gaps) else 0, rtol=0.02)
        if not uneven.any():
            return float(gaps.mean()) if timed and len(gaps) else None
    row = int(np.argmax(uneven))
    raise InputError(f"times must rise in equal steps, but {times[row + 1]} follows {times[row]}")


def _readings(times: Sequence[str], unit: str | None) -> tuple[list[list[float]], bool]:
    with suppress(InputError):
        numbers = [parse_number(with_decimal_point(time)) for time in times]
        if not unit and all(_SERIAL_DATES[0] < n < _SERIAL_DATES[1] for n in numbers):
            return [[60.0 * round(n * _DAY / 60) for n in numbers]], True
        return [[to_si(n, unit, "time") for n in numbers] if unit else numbers], unit is not None
    with suppress(InputError):
        return [[Units().read(with_decimal_point(time), "time") for time in times]], True
    with suppress(ValueError):
        seconds = np.array([_clock(time) for time in times])
        midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < 0)
        return [(seconds + _DAY * midnights).tolist()], True
    with suppress(ValueError):
        return [[_seconds(datetime.fromisoformat(time)) for time in times]], True
    readings = []
    for pattern in _DATES:
        with suppress(ValueError):
            readings.append([_dated(time, pattern) for time in times])
    if not readings:
        raise InputError(
            f"its times cannot be read (the first is {times[0]!r}); write all of them "
            "like 13:05, 2026-01-31 13:05 or 5 min, or number the rows"
        )
    return sorted(readings, key=lambda reading: reading[-1] - reading[0]), True


def _clock(text: str) -> float:
    match = _CLOCK.fullmatch(text.strip())
    if not match:
        raise ValueError(text)
    hours = int(match[1]) % 12 + 12 * (match[4].lower() == "p") if match[4] else int(match[1])
    return 3600 * hours + 60 * int(match[2]) + float(match[3] or 0)


def _dated(text: str, pattern: str) -> float:
    date, _, clock = text.partition(" ")
    return _seconds(datetime.strptime(date, pattern)) + (_clock(clock) if clock else 0.0)


def _seconds(moment: datetime) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
