"""Minimise `cost . x + offset` over bounds, sparse linear rows, laws and cones."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pygasjl.arrays import Columns, Floats, Indices, Mask, dot, renumbering
from pygasjl.optimise.program.laws import Law
from pygasjl.rounding import LARGE, NARROW

Matrix: TypeAlias = "sparse.csr_array[np.float64]"


@dataclass(frozen=True, eq=False)
class Cones(Columns):
    """Rotated cones `sum(x^2) <= u v`, for variables `u, v >= 0`; `x` has a row per square."""

    u: Indices
    v: Indices
    x: Indices


@dataclass(frozen=True, eq=False)
class Rows:
    """`lower <= matrix @ x <= upper`."""

    matrix: Matrix
    lower: Floats
    upper: Floats

    @classmethod
    def of(
        cls, size: int, lower: ArrayLike, weights: ArrayLike, columns: Indices, upper: ArrayLike
    ) -> "Rows":
        """Rows with equally many terms, which lie along the last axis, over `size` variables."""
        data, columns = (np.array(part) for part in np.broadcast_arrays(weights, columns))
        starts = np.arange(0, data.size + 1, data.shape[-1], dtype=np.int32)
        entries = data.ravel(), columns.ravel().astype(np.int32), starts
        low, high = (np.full(data.shape[:-1], side, dtype=float).ravel() for side in (lower, upper))
        return cls(sparse.csr_array(entries, shape=(len(low), size)), low, high)

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def entry_row(self) -> Indices:
        """The row of each stored coefficient."""
        return np.repeat(np.arange(len(self)), np.diff(self.matrix.indptr))

    @cached_property
    def is_equation(self) -> Mask:
        """Rounding may have moved its two sides apart."""
        return self.upper <= self.lower + NARROW

    def sides(self) -> tuple[Floats, Floats]:
        """For a solver, to which an equation is worth more than a range within its tolerance."""
        return np.where(
            self.is_equation & (self.lower < self.upper), self.upper, self.lower
        ), self.upper

    def take(self, rows: Mask | Indices) -> "Rows":
        return Rows(self.matrix[rows], self.lower[rows], self.upper[rows])

    def stacked(self, *others: "Rows") -> "Rows":
        """These rows followed by the others, as wide as the widest."""
        parts = [self, *others]
        matrices = [part.matrix for part in parts]
        starts = np.cumsum([0, *(matrix.nnz for matrix in matrices)])
        pointers = [m.indptr[1:] + start for m, start in zip(matrices, starts, strict=False)]
        matrix = sparse.csr_array(
            (
                np.concatenate([m.data for m in matrices]),
                np.concatenate([m.indices for m in matrices]),
                np.concatenate([[0], *pointers]).astype(self.matrix.indices.dtype),
            ),
            shape=(sum(map(len, parts)), max(m.shape[1] for m in matrices)),
        )
        return Rows(
            matrix,
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
        )

    def activity(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The least and greatest value of each row on a box."""
        weight, column = self.matrix.data, self.matrix.indices
        low, high = (np.where(weight == 0, 0.0, bound[column]) for bound in (lower, upper))
        least, most = np.where(weight > 0, [low, high], [high, low]) * weight
        return self.total(least), self.total(most)

    def total(self, per_entry: Floats | Mask) -> Floats:
        return np.bincount(self.entry_row, per_entry, len(self)).astype(float, copy=False)


@dataclass(frozen=True, eq=False)
class Program:
    lower: Floats
    upper: Floats
    cost: Floats
    binary: Mask
    rows: Rows
    offset: float = 0.0
    laws: Mapping[str, Law] = field(default_factory=dict)
    cones: tuple[Cones, ...] = ()
    variable_blocks: Mapping[str, Indices] = field(default_factory=dict)  # by name
    row_blocks: Mapping[str, Indices] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.lower)

    @property
    def is_linear(self) -> bool:
        return not self.laws and not self.cones

    @property
    def open_binaries(self) -> Mask:
        return self.binary & (self.lower < self.upper)

    @property
    def is_law_input(self) -> Mask:
        marked = np.zeros(self.size, dtype=bool)
        for law in self.laws.values():
            marked[law.x] = True
        return marked

    @property
    def typical_cost(self) -> float:
        """The median of the distinct costs, since one penalty may stand on most variables."""
        paid = np.unique(np.abs(self.cost[self.cost != 0]))
        return max(float(paid[(len(paid) - 1) // 2]), 1e-5 * float(paid[-1])) if len(paid) else 1.0

    def objective(self, point: Floats) -> float:
        return dot(self.cost, point[: self.size]) + self.offset

    def within(self, lower: Floats, upper: Floats) -> "Program":
        return replace(self, lower=lower, upper=upper)

    def over(self, columns: Mask) -> "Program":
        """In these variables alone, with the laws among them. The rows may have no others."""
        position = renumbering(columns)
        laws = {n: w.take(columns[w.y] & columns[w.x].all(axis=0)) for n, w in self.laws.items()}
        return Program(
            self.lower[columns],
            self.upper[columns],
            self.cost[columns],
            self.binary[columns],
            rows=replace(self.rows, matrix=self.rows.matrix[:, columns]),
            laws={name: law.renumbered(position) for name, law in laws.items() if len(law)},
        )

    def with_rows(self, *rows: Rows) -> "Program":
        return replace(self, rows=self.rows.stacked(*rows))

    def without_negligible_terms(self) -> "Program":
        """The sides allow for them. A solver would drop such a term, or divide by its weight."""
        rows, matrix = self.rows, self.rows.matrix
        reach = np.maximum(-self.lower, self.upper)[matrix.indices]
        negligible = (np.abs(matrix.data) <= NARROW) & (reach < LARGE)
        if not negligible.any():
            return self
        dropped, kept = matrix.copy(), matrix.copy()
        dropped.data[~negligible], kept.data[negligible] = 0.0, 0.0
        kept.eliminate_zeros()
        least, most = replace(rows, matrix=dropped).activity(self.lower, self.upper)
        return replace(self, rows=Rows(kept, rows.lower - most, rows.upper - least))

    def continuous(self) -> "Program":
        return replace(self, binary=np.zeros(self.size, dtype=bool))

    def setting_of(self, point: Floats) -> Floats:
        """The binaries of `point`, and NaN for the rest. It need only reach to the last binary."""
        setting, binaries = np.full(self.size, np.nan), np.flatnonzero(self.binary)
        setting[binaries] = point[binaries]
        return setting

    def with_binaries_of(self, point: Floats) -> "Program":
        setting = self.setting_of(point).round()
        return self.within(
            np.where(self.binary, setting, self.lower), np.where(self.binary, setting, self.upper)
        )

    def row_error(self, point: Floats) -> float:
        value = self.rows.matrix @ point
        return float(np.maximum(self.rows.lower - value, value - self.rows.upper).max(initial=0))

    def law_error(self, point: Floats) -> float:
        """The largest residual of any law."""
        errors = (np.abs(law.residual(point)).max(initial=0) for law in self.laws.values())
        return float(max(errors, default=0.0))
