"""Bound propagation through rows and laws."""

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible
from pygasjl.optimise.program.laws import Law
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import LARGE, MARGIN, STATED, conflicts, down, error, up


class Propagator:
    """Tightens boxes of one program. All rows act at once, so a round moves news by one row."""

    def __init__(self, program: Program) -> None:
        self._laws, self._binary = list(program.laws.values()), np.flatnonzero(program.binary)
        rows, self._size = program.rows, program.size
        involved = (np.append(law.x, law.y) for law in self._laws)
        self._law_ends = [np.append(each, self._size + each) for each in involved]
        # Each side of a row becomes `sum(weight * z) <= limit`, for z = (x, -x) and weights > 0.
        parts = []
        for number, (sign, side) in enumerate(((1, rows.upper), (-1, rows.lower))):
            kept = np.isfinite(side)[rows.entry_row] & (rows.matrix.data != 0)
            weight = sign * rows.matrix.data[kept]
            column = rows.matrix.indices[kept] + self._size * (weight < 0)
            parts.append((rows.entry_row[kept] + number * len(rows), column, np.abs(weight)))
        self._row, self._column, self._weight = map(np.concatenate, zip(*parts, strict=True))
        self._opposite = (self._column + self._size) % max(2 * self._size, 1)
        self._limit = up(np.concatenate([rows.upper, -rows.lower]), STATED)
        # A binary loses a value only where that value would be a conflict.
        self._leeway = MARGIN * np.tile(program.binary, 2)[self._column]

    def tighten(
        self, lower: Floats, upper: Floats, rounds: int = 200, clock: Clock | None = None
    ) -> tuple[Floats, Floats]:
        """Raises `Infeasible` if the box holds no solution."""
        size, whole = self._size, np.append(self._binary, self._size + self._binary)
        ceiling = np.concatenate([upper, -lower])  # upper bounds of z
        seen = [np.full(len(ends), np.nan) for ends in self._law_ends]
        for _ in range(rounds):
            width = ceiling[:size] + ceiling[size:]
            for law, ends, before in zip(self._laws, self._law_ends, seen, strict=True):
                if (ceiling[ends] != before).any():
                    before[:] = ceiling[ends]
                    self._through_law(law, ceiling)
            self._through_rows(ceiling)
            ceiling[whole] = np.floor(ceiling[whole] + MARGIN)
            narrowed = ceiling[:size] + ceiling[size:]
            if narrowed.min(initial=0) < 0:
                self._uncross(ceiling, narrowed)
            if not (narrowed < 0.98 * width - MARGIN / 10).any() or (clock and clock.expired):
                break
        return 0.0 - ceiling[size:], ceiling[:size]

    def _through_rows(self, ceiling: Floats) -> None:
        row, count = self._row, len(self._limit)
        least = -ceiling[self._opposite]
        endless = least < -LARGE  # it would swallow the other terms of its row
        if has_endless := endless.any():
            least[endless] = 0.0
        terms = self._weight * least
        slack = self._limit - np.bincount(row, terms - error(np.abs(terms)), count)
        open_terms = np.bincount(row, endless, count) if has_endless else 0
        if ((slack < -MARGIN) & (open_terms == 0)).any():
            raise Infeasible("bound propagation")
        room = np.where(open_terms == 0, np.maximum(slack, 0), slack)[row] + self._leeway
        reach = least + room / self._weight
        if has_endless:
            reach[np.asarray(open_terms)[row] > endless] = np.inf
        np.minimum.at(ceiling, self._column, reach)

    def _through_law(self, law: Law, ceiling: Floats) -> None:
        size = self._size
        lower, upper = -ceiling[size + law.x], ceiling[law.x]
        least, most = law.output_range(lower, upper)
        y_lower, y_upper = -ceiling[size + law.y], ceiling[law.y]
        np.minimum.at(ceiling, law.y, up(most))
        np.minimum.at(ceiling, size + law.y, up(-least))
        # A value just out of reach counts as the nearest one in reach. If it is further off,
        # the bounds of `y` now cross by as much.
        y_lower, y_upper = np.minimum(y_lower, most), np.maximum(y_upper, least)
        lower, upper = law.input_range(lower, upper, down(y_lower, STATED), up(y_upper, STATED))
        np.minimum.at(ceiling, law.x.ravel(), upper.ravel())
        np.minimum.at(ceiling, size + law.x.ravel(), -lower.ravel())

    def _uncross(self, ceiling: Floats, width: Floats) -> None:
        crossed = np.flatnonzero(width < 0)
        if conflicts(-ceiling[self._size + crossed], ceiling[crossed]).any():
            raise Infeasible("bound propagation")
        ceiling[crossed] -= width[crossed]
        ceiling[self._size + crossed] -= width[crossed]


def propagate(program: Program, clock: Clock | None = None) -> Program:
    return program.within(*Propagator(program).tighten(program.lower, program.upper, clock=clock))
