"""Rows of two terms by which a binary sets the range of a law's input."""

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import MARGIN


class Gates:
    def __init__(self, program: Program) -> None:
        rows, matrix = program.rows, program.rows.matrix
        short = np.flatnonzero(np.diff(matrix.indptr) == 2)
        entries = matrix.indptr[short] + np.array([[0], [1]])
        entries = np.where(program.binary[matrix.indices[entries[0]]], entries[::-1], entries)
        variable, binary = matrix.indices[entries]
        kept = program.is_law_input[variable] & program.binary[binary] & matrix.data[entries].all(0)
        self._program, self._variable, self._binary = program, variable[kept], binary[kept]
        self._weights = matrix.data[entries[:, kept]]
        self._sides = np.array([rows.lower, rows.upper])[:, short[kept]]

    def held(self, x: Floats) -> Floats:
        """By variable: the one value that the binaries of `x` leave it, or NaN."""
        low, high = self._program.lower.copy(), self._program.upper.copy()
        ends = np.sort(
            (self._sides - self._weights[1] * x[self._binary]) / self._weights[0], axis=0
        )
        np.maximum.at(low, self._variable, ends[0])
        np.minimum.at(high, self._variable, ends[1])
        held = np.full(len(low), np.nan)
        held[self._variable] = np.where(high - low < MARGIN, low, np.nan)[self._variable]
        return held

    def shutting(self) -> tuple[Indices, Floats]:
        """By variable: an open binary at whose 0 it is held, or -1; and the value."""
        gate, value = np.full(self._program.size, -1), self.held(self._program.lower)
        is_open = self._program.open_binaries[self._binary]
        gate[self._variable[is_open]] = self._binary[is_open]
        return np.where(np.isnan(value), -1, gate), value

    def opening(self, variable: int, x: Floats) -> int | None:
        """A binary of `variable` that is 1 in `x`, and not yet fixed."""
        own = self._binary[self._variable == variable]
        own = own[self._program.open_binaries[own] & (x[own] > 0.5)]
        return int(own[0]) if len(own) else None
