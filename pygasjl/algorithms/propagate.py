"""Bound propagation through rows and laws."""

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import Infeasible
from pygasjl.program.program import Program

_SAFETY = 1e-9  # covers rounding, which a square root would otherwise magnify
_CONTRADICTION = 1e-6
_FAR = 1e12  # stands for an infinite bound


class Propagator:
    """Tightens boxes of one program. All rows act at once, so a round moves news by one row."""

    def __init__(self, program: Program) -> None:
        self._laws, self._binary = list(program.laws.values()), np.flatnonzero(program.binary)
        rows, self._size = program.rows, program.size
        # Each side of a row becomes `sum(weight * z) <= limit`, for z = (x, -x) and weights > 0.
        parts = []
        for number, (sign, side) in enumerate(((1, rows.upper), (-1, rows.lower))):
            kept = np.isfinite(side)[rows.entry_row] & (rows.matrix.data != 0)
            weight = sign * rows.matrix.data[kept]
            column = rows.matrix.indices[kept] + self._size * (weight < 0)
            parts.append((rows.entry_row[kept] + number * len(rows), column, np.abs(weight)))
        self._row, self._column, self._weight = map(np.concatenate, zip(*parts, strict=True))
        self._opposite = (self._column + self._size) % max(2 * self._size, 1)
        self._limit = np.concatenate([rows.upper, -rows.lower])

    def tighten(self, lower: Floats, upper: Floats, rounds: int = 200) -> tuple[Floats, Floats]:
        """Raises `Infeasible` if the box holds no solution."""
        size = self._size
        ceiling = np.minimum(np.concatenate([upper, -lower]), _FAR)  # upper bounds of z
        for _ in range(rounds):
            width = ceiling[:size] + ceiling[size:]
            self._through_laws(ceiling)
            self._through_rows(ceiling)
            ceiling[self._binary] = np.floor(ceiling[self._binary] + 1e-5)
            ceiling[size + self._binary] = np.floor(ceiling[size + self._binary] + 1e-5)
            narrowed = ceiling[:size] + ceiling[size:]
            if narrowed.min(initial=0) < 0:
                self._uncross(ceiling, narrowed)
            if not (narrowed < 0.98 * width - 1e-7).any():
                break
        ceiling[ceiling > _FAR / 1e3] = np.inf
        return 0.0 - ceiling[size:], ceiling[:size]

    def _through_rows(self, ceiling: Floats) -> None:
        least = -ceiling[self._opposite]
        terms = self._weight * least
        slack = self._limit - np.bincount(self._row, terms, len(self._limit))
        size = np.bincount(self._row, np.abs(terms), len(self._limit))
        if (slack < -_CONTRADICTION - 1e-12 * size).any():
            raise Infeasible("bound propagation")
        room = np.maximum(slack, 0) + 1e-15 * size
        np.minimum.at(ceiling, self._column, least + room[self._row] / self._weight)

    def _through_laws(self, ceiling: Floats) -> None:
        size = self._size
        for law in self._laws:
            lower, upper = -ceiling[size + law.x], ceiling[law.x]
            least, most = law.output_range(lower, upper)
            y_lower, y_upper = -ceiling[size + law.y], ceiling[law.y]
            np.minimum.at(ceiling, law.y, most)
            np.minimum.at(ceiling, size + law.y, -least)
            if (least > y_upper + _CONTRADICTION).any() or (most < y_lower - _CONTRADICTION).any():
                raise Infeasible("bound propagation")
            # Within the tolerance, a value just out of reach counts as the nearest one in reach.
            y_lower, y_upper = np.minimum(y_lower, most), np.maximum(y_upper, least)
            lower, upper = law.input_range(lower, upper, y_lower - _SAFETY, y_upper + _SAFETY)
            np.minimum.at(ceiling, law.x.ravel(), upper.ravel())
            np.minimum.at(ceiling, size + law.x.ravel(), -lower.ravel())

    def _uncross(self, ceiling: Floats, width: Floats) -> None:
        if width.min() < -_CONTRADICTION:
            raise Infeasible("bound propagation")
        crossed = np.flatnonzero(width < 0)
        ceiling[crossed] -= width[crossed]
        ceiling[self._size + crossed] -= width[crossed]


def propagate(program: Program) -> Program:
    return program.within(*Propagator(program).tighten(program.lower, program.upper))
