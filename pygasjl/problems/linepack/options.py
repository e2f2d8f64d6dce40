"""The options of `linepack`."""

from collections.abc import Sequence
from typing import Annotated

from pygasjl.errors import InputError
from pygasjl.solving.options import Controls, Flag, OverTime


def _pascal(bar: float) -> float:
    return 1e5 * bar


def _pascals(bars: str) -> list[float]:
    try:
        return [_pascal(float(text)) for text in bars.split(",")]
    except ValueError:
        raise InputError(f"--grid takes numbers such as 1,3,9, not {bars!r}") from None


class LinepackOptions(OverTime, Controls, total=False):
    segments: Annotated[
        int | None, Flag(None, "In each direction of flow, and for each pressure. Default: 5.", "N")
    ]
    grid: Annotated[
        Sequence[float] | None,
        Flag(
            None,
            "The falls in pressure at which segments meet; in Python, in Pa.",
            "BAR,BAR,...",
            typed=str | None,
            parse=_pascals,
        ),
    ]
    reference_pressure: Annotated[
        float | None,
        Flag(
            None,
            "The downstream pressure at which the grid is exact; in Python, in Pa.",
            "BAR",
            parse=_pascal,
        ),
    ]
    hull: Annotated[
        str,
        Flag(
            "lifted", "More variables, or more rows.", choices=("lifted", "facets"), methods=("z",)
        ),
    ]
    start: Annotated[
        str,
        Flag(
            "warm", "Build a first schedule, or leave all to the solver.", choices=("warm", "cold")
        ),
    ]
    polish: Annotated[
        bool, Flag(False, "Keep the commitments, and make the schedule a verified one.")
    ]
