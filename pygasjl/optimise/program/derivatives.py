"""A program as the functions and sparse derivatives that a nonlinear solver asks for."""

import numpy as np
from scipy import sparse

from pygasjl.arrays import Floats, Indices, renumbering
from pygasjl.optimise.program.program import Matrix, Program
from pygasjl.rounding import NARROW


class Derivatives:
    """Of the program with its laws' outputs substituted, wherever they feed no other law.

    A point `z` holds the remaining variables. Rows and cost are linear in `z` followed by the
    values of all laws. The program's own rows come first. Entries are in column-major order.
    """

    def __init__(self, program: Program) -> None:
        self._laws = laws = list(program.laws.values())
        output = np.concatenate([np.zeros(0, dtype=np.intp), *(law.y for law in laws)])
        sole = ~program.is_law_input[output] & (np.bincount(output)[output] == 1)
        self.kept = ~np.isin(np.arange(program.size), output[sole])
        self.lower, self.upper = program.lower[self.kept], program.upper[self.kept]
        size, position = len(self.lower), renumbering(self.kept)
        value = size + np.arange(len(output))
        position[output[sole]] = value[sole]
        self._position, self._inputs = position, [position[law.x] for law in laws]

        ranges = [law.output_range(program.lower[law.x], program.upper[law.x]) for law in laws]
        least, most = np.hstack([np.zeros((2, 0)), *ranges])
        low = np.where(program.lower[output] > least + NARROW, program.lower[output], -np.inf)
        high = np.where(program.upper[output] < most - NARROW, program.upper[output], np.inf)
        limited = sole & (np.isfinite(low) | np.isfinite(high))
        width = size + len(output)
        placed = _selection(position, width)
        tied = _selection(position[output[~sole]], width) - _selection(value[~sole], width)
        self._rows = sparse.csr_array(
            sparse.vstack([program.rows.matrix @ placed, _selection(value[limited], width), tied])
        )
        nothing = np.zeros(tied.shape[0])
        self.row_lower = np.concatenate([program.rows.sides()[0], low[limited], nothing])
        self.row_upper = np.concatenate([program.rows.upper, high[limited], nothing])
        self._cost = np.bincount(position, program.cost, width).astype(float)
        self._lay_out(size)

    def _lay_out(self, size: int) -> None:
        """Each entry of the derivatives is a fixed sum of the laws' own."""
        starts = np.cumsum([0, *map(len, self._laws)])
        equations = [
            np.broadcast_to(start + np.arange(x.shape[1]), x.shape)
            for start, x in zip(starts, self._inputs, strict=False)
        ]
        # The slopes of what the rows are linear in: a 1 for each variable, then the laws'.
        self._of = _joined([np.arange(size), *(size + each for each in equations)])
        self._by = _joined([np.arange(size), *self._inputs])
        terms = sparse.coo_array(self._rows @ _selection(self._of, len(self._cost)).T)
        self.jacobian_entries, entry = _entries(terms.row.astype(np.intp), self._by[terms.col])
        shape = len(self.jacobian_entries[0]), len(self._of)
        self._to_jacobian = sparse.csr_array((terms.data, (entry, terms.col)), shape)

        pairs = [np.broadcast_arrays(x[:, None], x) for x in self._inputs]
        row, column = (_joined([pair[axis] for pair in pairs]) for axis in (0, 1))
        self._upper = row <= column
        self.hessian_entries, self._to_hessian = _entries(row[self._upper], column[self._upper])
        self._starts, self._columns = size + starts, sparse.csr_array(self._rows.T)

    def _values(self, z: Floats) -> Floats:
        laws = zip(self._laws, self._inputs, strict=True)
        return np.concatenate([z, *(law.value(z[x]) for law, x in laws)])

    def _slopes(self, z: Floats) -> Floats:
        laws = zip(self._laws, self._inputs, strict=True)
        return np.concatenate([np.ones(len(z)), *(law.gradient(z[x]).ravel() for law, x in laws)])

    def point(self, z: Floats) -> Floats:
        """In the program's variables."""
        return self._values(z)[self._position]

    def objective(self, z: Floats) -> float:
        return float((self._cost * self._values(z)).sum())

    def gradient(self, z: Floats) -> Floats:
        return np.bincount(self._by, self._cost[self._of] * self._slopes(z), len(z)).astype(float)

    def constraints(self, z: Floats) -> Floats:
        return np.asarray(self._rows @ self._values(z))

    def jacobian(self, z: Floats) -> Floats:
        return np.asarray(self._to_jacobian @ self._slopes(z))

    def hessian(self, z: Floats, multipliers: Floats, cost_weight: float) -> Floats:
        """The upper triangle, for `cost_weight objective + multipliers . constraints`."""
        weight = cost_weight * self._cost + self._columns @ multipliers
        bends = [
            (law.hessian(z[x]) * weight[start : start + len(law)]).ravel()
            for law, x, start in zip(self._laws, self._inputs, self._starts, strict=False)
        ]
        terms = np.concatenate([np.zeros(0), *bends])[self._upper]
        return np.bincount(self._to_hessian, terms, len(self.hessian_entries[0])).astype(float)


def _selection(columns: Indices, width: int) -> Matrix:
    count = len(columns)
    return sparse.csr_array((np.ones(count), (np.arange(count), columns)), (count, width))


def _joined(blocks: list[Indices]) -> Indices:
    return np.concatenate([np.zeros(0, dtype=np.intp), *(block.ravel() for block in blocks)])


def _entries(row: Indices, column: Indices) -> tuple[tuple[Indices, Indices], Indices]:
    """The distinct pairs, and the one that each given pair is."""
    height = int(row.max(initial=0)) + 1
    keys, entry = np.unique(column.astype(np.intp) * height + row, return_inverse=True)
    return (keys % height, keys // height), entry
