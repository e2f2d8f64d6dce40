"""Assembles a program a block at a time. Arguments broadcast, so a block can have any shape."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pygasjl.arrays import Floats, Indices
from pygasjl.optimise.program.laws import Law
from pygasjl.optimise.program.program import Cones, Program, Rows

Term: TypeAlias = tuple[ArrayLike, Indices]  # coefficients, variables


def _flat(values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    spread = np.empty(shape)
    spread[...] = values
    return spread.ravel()


class Builder:
    """Starts empty, or from a program whose variables and rows keep their positions."""

    def __init__(self, base: Program | None = None) -> None:
        nothing = np.zeros(0)
        self._base = base or Program(
            nothing, nothing, nothing, nothing > 0, Rows(sparse.csr_array((0, 0)), nothing, nothing)
        )
        self.lower, self.upper = self._base.lower, self._base.upper
        self._cost, self._binary = self._base.cost.copy(), self._base.binary
        self._offset = self._base.offset
        self._row_count = len(self._base.rows)
        self._sides = [(nothing, nothing)]
        self._entries = [(nothing, nothing, nothing)]
        self._laws, self._cones = dict(self._base.laws), list(self._base.cones)
        self._variable_blocks = dict(self._base.variable_blocks)
        self._row_blocks = dict(self._base.row_blocks)

    def variables(
        self, name: str, lower: ArrayLike, upper: ArrayLike, cost: ArrayLike = 0.0
    ) -> Indices:
        shape = np.broadcast(lower, upper, cost).shape
        block = self._register(self._variable_blocks, name, len(self.lower), shape)
        self.lower = np.concatenate([self.lower, _flat(lower, shape)])
        self.upper = np.concatenate([self.upper, _flat(upper, shape)])
        self._cost = np.concatenate([self._cost, _flat(cost, shape)])
        self._binary = np.concatenate([self._binary, np.zeros(block.size, dtype=bool)])
        return block

    def binaries(self, name: str, shape: int | tuple[int, ...], cost: ArrayLike = 0.0) -> Indices:
        block = self.variables(name, np.zeros(shape), 1.0, cost)
        self._binary[block] = True
        return block

    def add_cost(self, *terms: Term, constant: float = 0.0) -> None:
        self._offset += constant
        for weight, variables in terms:
            np.add.at(self._cost, variables, np.asarray(weight, dtype=float))

    def rows(self, name: str, lower: ArrayLike, terms: Sequence[Term], upper: ArrayLike) -> Indices:
        """`lower <= sum(coefficients * variables) <= upper`, element by element."""
        shape = np.broadcast(lower, upper, *(part for term in terms for part in term)).shape
        block = self._register(self._row_blocks, name, self._row_count, shape)
        self._row_count += block.size
        self._sides.append((_flat(lower, shape), _flat(upper, shape)))
        for term in terms:
            self.add(block, term)
        return block

    def equal(self, name: str, terms: Sequence[Term], value: ArrayLike = 0.0) -> Indices:
        return self.rows(name, value, terms, value)

    def add(self, rows: Indices, term: Term) -> None:
        """Add a term to existing rows. A row may be named many times: this is how sums are made."""
        weight, variables = term
        shape = np.broadcast(rows, weight, variables).shape
        self._entries.append((_flat(rows, shape), _flat(variables, shape), _flat(weight, shape)))

    def activity(self, terms: Sequence[Term]) -> tuple[Floats, Floats]:
        """The least and greatest value of a sum of terms, by the bounds of its variables."""
        ends = [np.multiply(w, [self.lower[v], self.upper[v]]) for w, v in terms]
        return (
            np.asarray(sum(end.min(axis=0) for end in ends)),
            np.asarray(sum(end.max(axis=0) for end in ends)),
        )

    def implies(
        self, name: str, switch: Indices, lower: ArrayLike, terms: Sequence[Term], upper: ArrayLike
    ) -> None:
        """The rows hold where the binary `switch` is 1. Big-M values follow from the bounds."""
        least, most = self.activity(terms)
        for sign, limit, reach in ((1.0, upper, most), (-1.0, lower, least)):
            excess = sign * (reach - np.asarray(limit, dtype=float))
            binds = excess > 0
            if not np.isfinite(excess[binds]).all():
                raise ValueError(f"{name}: an implication needs bounded variables")
            kept = [
                (
                    sign * np.broadcast_to(w, binds.shape)[binds],
                    np.broadcast_to(v, binds.shape)[binds],
                )
                for w, v in terms
            ]
            on = np.broadcast_to(switch, binds.shape)[binds]
            side = "upper" if sign > 0 else "lower"
            self.rows(f"{name}_{side}", -np.inf, [*kept, (excess[binds], on)], sign * reach[binds])

    def law(self, name: str, law: Law) -> None:
        if name in self._laws:
            raise ValueError(f"there is already a law named {name!r}")
        if len(law):
            self._laws[name] = law

    def cones(self, squares: Sequence[Indices], u: Indices, v: Indices) -> None:
        """`sum(squares^2) <= u v`, element by element."""
        u, v, *x = (part.ravel() for part in np.broadcast_arrays(u, v, *squares))
        if len(u):
            self._cones.append(Cones(u, v, np.array(x)))

    def build(self) -> Program:
        row, column, weight = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        lower, upper = (np.concatenate(part) for part in zip(*self._sides, strict=True))
        old = self._base.rows
        matrix = sparse.csr_array(
            (
                np.concatenate([old.matrix.data, weight]),
                (
                    np.concatenate([old.entry_row, row]).astype(np.int32),
                    np.concatenate([old.matrix.indices, column]).astype(np.int32),
                ),
            ),
            shape=(self._row_count, len(self.lower)),
        )
        matrix.sum_duplicates()  # not every version of SciPy does so by itself
        matrix.eliminate_zeros()
        return replace(
            self._base,
            lower=self.lower,
            upper=self.upper,
            cost=self._cost.copy(),
            binary=self._binary,
            offset=self._offset,
            rows=Rows(matrix, np.append(old.lower, lower), np.append(old.upper, upper)),
            laws=dict(self._laws),
            cones=tuple(self._cones),
            variable_blocks=dict(self._variable_blocks),
            row_blocks=dict(self._row_blocks),
        )

    @staticmethod
    def _register(
        blocks: dict[str, Indices], name: str, start: int, shape: tuple[int, ...]
    ) -> Indices:
        if name in blocks:
            raise ValueError(f"there is already a block named {name!r}")
        blocks[name] = np.arange(start, start + math.prod(shape)).reshape(shape)
        return blocks[name]
