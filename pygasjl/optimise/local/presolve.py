"""Give a program an interior, which an interior-point method needs.

It rounds to nearest and merges what lies within a solver's tolerance, so it can prove nothing.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from pygasjl.arrays import Floats, Indices, Mask, dot, renumbering
from pygasjl.clock import Clock
from pygasjl.optimise.program.laws import Curve
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.rounding import MARGIN, NARROW

_ROUNDS = 60
_STEEPEST = 1e3  # of a variable that is replaced by a multiple of another
_CANCELLED = 1e-11


@dataclass(frozen=True, eq=False)
class Presolved:
    """A variable of the original is `scale` times the variable `source`, plus `shift`."""

    program: Program
    columns: Indices  # where its variables stand in the original
    rows: Indices  # and its rows
    source: Indices
    scale: Floats
    shift: Floats

    def restore(self, x: Floats) -> Floats:
        return np.asarray(self.scale * np.append(x, 0.0)[self.source] + self.shift)


class _ContradictionError(Exception):
    pass


def presolve(program: Program, held: Indices | None, clock: Clock) -> Presolved | None:
    """Binaries count as continuous. None if time is up, or if the program seems to have no point.

    Nothing is concluded from the `held` rows, so that their duals are those of the original.
    """
    state = _State(program, held)
    try:
        for _ in range(_ROUNDS):
            if clock.expired:
                return None
            size = len(state.origin), int(state.free.sum())
            state.bound_by_rows()
            state.bound_by_laws()
            state.substitute()
            if size == (len(state.origin), int(state.free.sum())) and not state.merge_twins():
                break
    except _ContradictionError:
        return None
    return state.result()


class _State:
    """Variables keep their numbers until the end. A replaced one is fixed at 0 and unused."""

    def __init__(self, program: Program, held: Indices | None) -> None:
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.cost, self.offset, self.laws = program.cost, program.offset, dict(program.laws)
        self.rows = Rows(program.rows.matrix, *program.rows.sides())
        self.origin = np.arange(len(self.rows))
        self.held = np.isin(self.origin, [] if held is None else held)
        self.source = np.arange(program.size)
        self.scale, self.shift = np.ones(program.size), np.zeros(program.size)

    @property
    def free(self) -> Mask:
        return self.lower < self.upper

    def _keep_rows(self, kept: Mask) -> None:
        self.rows, self.origin, self.held = self.rows.take(kept), self.origin[kept], self.held[kept]

    def _limit(self, variables: Indices, low: Floats, high: Floats) -> None:
        before = self.lower.copy(), self.upper.copy()
        np.maximum.at(self.lower, variables, low)
        np.minimum.at(self.upper, variables, high)
        if (self.lower > self.upper + MARGIN).any():
            raise _ContradictionError
        point = np.flatnonzero(self.upper - self.lower <= NARROW)
        middle = (self.lower[point] + self.upper[point]) / 2
        self.lower[point] = self.upper[point] = middle.clip(before[0][point], before[1][point])

    def bound_by_rows(self) -> None:
        """A row of one term is a bound, and one that only just can hold fixes all its terms."""
        rows, matrix = self.rows, self.rows.matrix
        least, most = rows.activity(self.lower, self.upper)
        if (np.maximum(least - rows.upper, rows.lower - most) > MARGIN).any():
            raise _ContradictionError
        row, column, weight = rows.entry_row, matrix.indices, matrix.data
        single = (np.diff(matrix.indptr) == 1) & ~self.held
        ends = np.sort(np.array([rows.lower, rows.upper])[:, row] / weight, axis=0)
        used = single[row]
        for side, forced in ((1, least >= rows.upper - NARROW), (-1, most <= rows.lower + NARROW)):
            # Beside a tiny weight the tolerance leaves a variable much room.
            forced = (forced & ~self.held)[row] & (np.abs(weight) > 1 / _STEEPEST)
            at = np.where(side * weight > 0, self.lower[column], self.upper[column])
            ends[:, forced], used = at[forced], used | forced
        self._limit(column[used], *ends[:, used])
        lower = np.where((least >= rows.lower - NARROW) & ~rows.is_equation, -np.inf, rows.lower)
        upper = np.where((most <= rows.upper + NARROW) & ~rows.is_equation, np.inf, rows.upper)
        self.rows = Rows(matrix, lower, upper)
        binds = (np.isfinite(lower) | np.isfinite(upper)) & (np.diff(matrix.indptr) > 0)
        self._keep_rows(binds & ~single)

    def bound_by_laws(self) -> None:
        """A law goes once its output is known. The output of a monotone curve bounds its input."""
        for name, law in list(self.laws.items()):
            box = self.lower[law.x], self.upper[law.x]
            with np.errstate(invalid="ignore"):
                least, most = law.output_range(*box)
                known = most - least <= NARROW
            if isinstance(law, Curve):
                low, high = self.lower[law.y], self.upper[law.y]
                binds = ~known & ((low > least + NARROW) | (high < most - NARROW))
                inner = law.input_range(*box, np.maximum(low, least), np.minimum(high, most))
                self._limit(law.x[0, binds], inner[0][0, binds], inner[1][0, binds])
            self._limit(law.y[known], least[known], most[known])
            self.laws[name] = law.take(~known)

    def substitute(self) -> None:
        """Fixed variables go, and so does one of the two in an equation of two terms."""
        source, scale, shift = self._pairs()
        gone = source != np.arange(len(source))
        ends = np.sort((np.array([self.lower, self.upper]) - shift)[:, gone] / scale[gone], axis=0)
        self._limit(source[gone], *ends)
        self.lower[gone] = self.upper[gone] = 0.0
        self.laws = {name: law.renumbered(source) for name, law in self.laws.items() if len(law)}
        self.shift += self.scale * shift[self.source]
        self.scale, self.source = self.scale * scale[self.source], source[self.source]

        fixed = ~self.free[source]
        shift = shift + scale * np.where(fixed, self.lower[source], 0.0)
        size = len(source)
        change = sparse.csr_array((scale * ~fixed, source, np.arange(size + 1)), (size, size))
        moved, matrix = self.rows.matrix @ shift, sparse.csr_array(self.rows.matrix @ change)
        matrix.data[np.abs(matrix.data) < _CANCELLED] = 0.0
        matrix.eliminate_zeros()
        matrix.sort_indices()
        self.rows = Rows(matrix, self.rows.lower - moved, self.rows.upper - moved)
        self.offset += dot(self.cost, shift)
        self.cost = np.asarray(change.T @ self.cost)

    def _pairs(self) -> tuple[Indices, Floats, Floats]:
        """By variable: the one that it follows, times a scale, plus a shift."""
        rows, matrix, size = self.rows, self.rows.matrix, len(self.lower)
        rank = np.full(size, 2)  # only a higher rank, or number, is replaced: so no circle forms
        for law in self.laws.values():
            rank[law.x] = 1
        for law in self.laws.values():
            rank[law.y] = 0
        pair = np.flatnonzero((np.diff(matrix.indptr) == 2) & rows.is_equation & ~self.held)
        entries = matrix.indptr[pair] + np.arange(2)[:, None]
        ranks = rank[matrix.indices[entries]]
        entries = np.where(ranks[0] > ranks[1], entries[::-1], entries)
        (stays, goes), weights = matrix.indices[entries], matrix.data[entries]
        slope, level = -weights[0] / weights[1], rows.upper[pair] / weights[1]
        same = (np.abs(slope - 1) < _CANCELLED) & (np.abs(level) < NARROW) & (rank[stays] == 1)
        fit = (np.abs(np.log(np.abs(slope))) < np.log(_STEEPEST)) & (rank[goes] == 2)
        chosen = np.flatnonzero((fit | same) & self.free[goes] & self.free[stays])
        chosen = chosen[np.unique(goes[chosen], return_index=True)[1]]
        source, scale, shift = np.arange(size), np.ones(size), np.zeros(size)
        source[goes[chosen]], scale[goes[chosen]] = stays[chosen], slope[chosen]
        shift[goes[chosen]] = np.where(same, 0.0, level)[chosen]
        while (source != source[source]).any():
            source, scale, shift = (
                source[source],
                scale * scale[source],
                shift + scale * shift[source],
            )
        return source, scale, shift

    def merge_twins(self) -> bool:
        """Rows that are multiples of each other, such as the two halves of an equation."""
        rows, matrix = self.rows, self.rows.matrix
        usable = np.flatnonzero(~self.held & (np.diff(matrix.indptr) > 0))
        lead = matrix.data[matrix.indptr[usable]]
        probes = np.random.default_rng(0).uniform(1, 2, (matrix.shape[1], 2))
        keys = (np.asarray(matrix @ probes)[usable] / lead[:, None]).round(10)
        _, first, group = np.unique(keys @ [1, 1j], return_index=True, return_inverse=True)
        if len(first) == len(usable):
            return False
        sides = np.array([rows.lower, rows.upper])
        low, high = np.sort(sides[:, usable] * (lead[first][group] / lead), axis=0)
        np.maximum.at(sides[0], usable[first][group], low)
        np.minimum.at(sides[1], usable[first][group], high)
        if (sides[0] > sides[1] + MARGIN).any():
            raise _ContradictionError
        self.rows = Rows(matrix, *Rows(matrix, sides.min(axis=0), sides[1]).sides())
        self._keep_rows(self.held | np.isin(np.arange(len(rows)), usable[first]))
        return True

    def result(self) -> Presolved:
        kept = self.free
        for law in self.laws.values():
            kept[law.x] = kept[law.y] = True
        whole = Program(self.lower, self.upper, self.cost, kept & False, self.rows, laws=self.laws)
        program, position = replace(whole.over(kept), offset=self.offset), renumbering(kept)
        shift = self.shift + self.scale * np.where(kept, 0.0, self.lower)[self.source]
        columns = np.flatnonzero(kept)
        return Presolved(program, columns, self.origin, position[self.source], self.scale, shift)
