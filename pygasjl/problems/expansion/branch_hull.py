"""`y = scale x|x|` where binaries choose the scale: the hull of the branches, without copies.

Cut each branch into pieces, with a weight for each. For any slope `s`, `y - s x` is at least the
weighted sum of its least values on the pieces, and at most that of its greatest. All slopes
together give the convex hull of the union, which includes the perspective cones; a few suffice.
"""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices
from pygasjl.optimise.program.builder import Builder

_NARROW = 1e-6


@dataclass(frozen=True, eq=False)
class Branches(Columns):
    """If the variable `chosen` is 1, `x` and `y` of equation `owner` lie in these ranges.

    They also lie on the curve, unless the scale is infinite.
    """

    owner: Indices
    chosen: Indices
    scale: Floats
    x_min: Floats
    x_max: Floats
    y_min: Floats
    y_max: Floats

    def height(self, x: Floats) -> Floats:
        return np.where(np.isinf(self.scale), 0.0, self.scale) * x * np.abs(x)

    def cut_to(self, x_min: Floats, x_max: Floats) -> "Branches":
        """On a part of their range; `x_min > x_max` where nothing is left."""
        low, high = np.maximum(self.x_min, x_min), np.minimum(self.x_max, x_max)
        free = np.isinf(self.scale)
        y_min = np.where(free, self.y_min, self.height(low))
        y_max = np.where(free, self.y_max, self.height(high))
        return Branches(self.owner, self.chosen, self.scale, low, high, y_min, y_max)


@dataclass(frozen=True, eq=False)
class Marks(Columns):
    """Numbers that belong to equations: slopes, or points on the axis of `x`."""

    owner: Indices
    value: Floats

    @classmethod
    def none(cls) -> "Marks":
        return cls(np.zeros(0, dtype=np.intp), np.zeros(0))

    def distinct(self) -> "Marks":
        """Also ordered, by owner and then by value."""
        ordered = self.take(np.lexsort([self.value, self.owner]))
        step = np.diff(ordered.value, prepend=-np.inf) > 1e-9 * np.abs(ordered.value)
        return ordered.take(step | (np.diff(ordered.owner, prepend=-1) > 0))


def matches(left: Indices, right: Indices) -> tuple[Indices, Indices]:
    """All pairs of positions at which the two hold the same number."""
    order = np.argsort(right, kind="stable")
    first = np.searchsorted(right[order], left)
    row, offset = _ranges(np.searchsorted(right[order], left, side="right") - first)
    return row, order[first[row] + offset]


def _ranges(count: Indices) -> tuple[Indices, Indices]:
    """Each position `count` times, beside the numbers from 0 to `count - 1`."""
    row = np.repeat(np.arange(len(count)), count)
    return row, np.arange(len(row)) - (np.cumsum(count) - count)[row]


def add_pieces(builder: Builder, branches: Branches, breaks: Marks, beyond: Indices) -> Branches:
    """Cuts the branches at the ordered `breaks`. The binary `beyond` is 1 right of its break."""
    first = np.searchsorted(breaks.owner, branches.owner)
    count = np.searchsorted(breaks.owner, branches.owner, side="right") - first
    branch, rank = _ranges(count + 1)
    points, following = np.append(breaks.value, 0.0), first[branch] + rank
    pieces = branches.take(branch).cut_to(
        np.where(rank > 0, points[following - 1], -np.inf),
        np.where(rank < count[branch], points[following], np.inf),
    )
    exists = pieces.x_min <= pieces.x_max
    pieces, branch, following = pieces.take(exists), branch[exists], following[exists]
    weight = builder.variables("piece", np.zeros(len(pieces)), 1.0)
    builder.add(builder.equal("pieces", [(-1, branches.chosen)])[branch], (1, weight))
    mark, piece = matches(breaks.owner, pieces.owner)
    right = mark < following[piece]
    builder.add(builder.equal("beyond", [(-1, beyond)])[mark[right]], (1, weight[piece[right]]))
    return Branches(**{**pieces.columns(), "chosen": weight})


def add_supports(
    builder: Builder, x: Indices, y: Indices, pieces: Branches, tolerance: Floats, extra: Marks
) -> None:
    """`extra` has further slopes for the convex side: a negative one is for negative `x`."""
    for name, variable, least, most in (
        ("x", x, pieces.x_min, pieces.x_max),
        ("y", y, pieces.y_min, pieces.y_max),
    ):
        for side, sign, limit in (("min", 1, least), ("max", -1, most)):
            rows = builder.rows(f"pieces_{name}_{side}", 0, [(sign, variable)], np.inf)
            builder.add(rows[pieces.owner], (-sign * limit, pieces.chosen))
    for name, sign in (("below", 1), ("above", -1)):
        # The curve is odd, so the upper side is the lower side of its mirror image.
        seen = pieces if sign > 0 else _mirrored(pieces)
        given = Marks(extra.owner, sign * extra.value).take(sign * extra.value > 0)
        slopes = _slopes(seen, tolerance).joined(given).distinct()
        terms = [(np.asarray(sign), y[slopes.owner]), (-sign * slopes.value, x[slopes.owner])]
        rows = builder.rows(f"pieces_{name}", 0, terms, np.inf)
        row, piece = matches(slopes.owner, seen.owner)
        builder.add(rows[row], (-_least(seen.take(piece), slopes.value[row]), seen.chosen[piece]))


def _mirrored(p: Branches) -> Branches:
    return Branches(p.owner, p.chosen, p.scale, -p.x_max, -p.x_min, -p.y_max, -p.y_min)


def _slopes(pieces: Branches, tolerance: Floats) -> Marks:
    """Chords under the concave pieces, and tangents that miss the convex ones by `tolerance`."""
    wide = pieces.take((pieces.x_max - pieces.x_min > _NARROW) & (pieces.scale > 0))
    chord = (wide.y_max - wide.y_min) / (wide.x_max - wide.x_min)
    # Steps that are powers of two let the branches of one equation share their slopes.
    step = 2 ** np.floor(np.log2(4 * np.sqrt(wide.scale * tolerance[wide.owner])) + 0.5)
    first = np.ceil(2 * wide.scale * wide.x_min / step).clip(min=1)
    count = (np.floor(2 * wide.scale * wide.x_max / step) - first + 1).clip(min=0).astype(np.intp)
    piece, offset = _ranges(count)
    tangents = Marks(wide.owner[piece], step[piece] * (first[piece] + offset))
    return Marks(wide.owner, chord).take(count < 2).joined(tangents)


def _least(pieces: Branches, slope: Floats) -> Floats:
    """The least of `y - slope x` on each piece, for a positive slope."""
    bent = np.isfinite(pieces.scale) & (pieces.scale > 0)
    touch = np.divide(slope, 2 * pieces.scale, out=pieces.x_max.copy(), where=bent)
    touch = touch.clip(pieces.x_min, pieces.x_max)
    inner = np.where(bent, pieces.height(touch), pieces.y_min) - slope * touch
    least: Floats = np.minimum(pieces.y_min - slope * pieces.x_min, inner)
    return least
