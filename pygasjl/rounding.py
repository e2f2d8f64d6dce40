"""The one rule by which bounds are rounded outward, and by which a conflict counts as a proof.

A computed number is trusted to `RELATIVE` times the size of the terms that went into it. Whatever
narrows a range moves its result outward by that much. Whatever rules something out (a mode, a
binary's value, a whole box) needs a conflict of `MARGIN` on top. All in model units.
"""

from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from pygasjl.arrays import Floats

#: 4,500 times the precision of a float, so it covers sums of thousands of terms.
RELATIVE = 1e-12
#: A row or a law is stated in numbers whose own terms can no longer be seen. They count as this.
STATED = 100.0
#: Ten times a solver's tolerance, and at most a tenth of what verification allows.
MARGIN = 1e-6
#: A range this narrow is a point as far as a solver can tell.
NARROW = 1e-8
#: Beyond this size, rounding and a solver's tolerances are no longer small against `MARGIN`.
LARGE = 1e8

_MORE, _LESS, _STEP = 1 + RELATIVE, 1 - RELATIVE, 2 * RELATIVE

Number = TypeVar("Number", bound=float | NDArray[Any])


def error(size: Number) -> Number:
    """The most by which a result can be off, if the magnitudes of its terms add up to `size`."""
    return cast(Number, RELATIVE * size)


def up(value: Number, size: NDArray[Any] | float = 0.0) -> Number:
    """No less than the exact value. `size` is that of terms which may have cancelled in it."""
    return value * (_MORE - _STEP * (value < 0)) + RELATIVE * size  # type: ignore[return-value]


def down(value: Number, size: NDArray[Any] | float = 0.0) -> Number:
    return value * (_LESS + _STEP * (value < 0)) - RELATIVE * size  # type: ignore[return-value]


def conflicts(low: Floats | float, high: Floats | float) -> Any:
    """Whether `low <= high` fails by enough to prove anything."""
    return down(low) > up(high) + MARGIN


def uncrossed(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Limits that cross without a conflict become the range between them."""
    crossed = (low > high) & ~conflicts(low, high)
    return np.where(crossed, high, low), np.where(crossed, low, high)
