"""The cheapest setting of each switch, for flows and pressures that are given.

If at most one of a row's binaries can be set, the price of breaking the row is a cost of those
binaries. The rows that remain mostly have an integral linear relaxation.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Effort, Engine
from pygasjl.optimise.program.parts import without_fixed
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import MARGIN


class Refit:
    """`program` is linear. Its switches have the variables `is_own`, among them the `breach`es.

    A breach stands in one row, with weight 1 if it eases the lower side and -1 for the upper.
    """

    def __init__(self, program: Program, is_own: Mask, breach: Indices, engine: Engine) -> None:
        rows, column = program.rows, program.rows.matrix.indices
        self._engine, self._session = engine, engine.session()
        self.switch = _blocks(program, is_own)
        is_breach = np.zeros(program.size, dtype=bool)
        is_breach[breach] = True
        on_binary, choice = program.binary[column], _choices(program)[column]
        some = np.full(len(rows), -1)
        some[rows.entry_row[on_binary]] = choice[on_binary]
        hinders = (is_own & ~is_breach)[column] & (choice != some[rows.entry_row])
        is_priced = (rows.total(hinders) == 0) & (rows.total(is_breach[column]) > 0)
        self._rest = replace(program, rows=rows.take(~is_priced))

        # A line for each breach that is priced, which says `breach >= side - weights . x`.
        entries = np.flatnonzero(is_breach[column] & is_priced[rows.entry_row])
        self._priced, sign = column[entries], rows.matrix.data[entries]
        lines = self._lines = rows.take(rows.entry_row[entries])
        self._side = np.where(sign > 0, lines.lower, -lines.upper)
        self._weight = lines.matrix.data * sign[lines.entry_row] * ~is_breach[lines.matrix.indices]

    def best(self, held: Program, x: Floats, cost: Floats, clock: Clock) -> Floats | None:
        """Within the bounds of `held`, which fix the state and every other switch at `x`."""
        column, line, binary = self._lines.matrix.indices, self._lines.entry_row, held.binary
        unset = self._missing(np.where(binary, 0.0, x))[line]
        growth = (unset - self._weight * binary[column]).clip(min=0) - unset.clip(min=0)
        cost = cost + np.bincount(column, cost[self._priced][line] * growth, len(x))
        lower, upper = held.lower.copy(), held.upper.copy()
        lower[self._priced] = upper[self._priced] = 0.0
        small, columns = without_fixed(replace(self._rest, lower=lower, upper=upper, cost=cost))
        if (found := self._integral(small, self.switch[columns], clock)) is None:
            return None
        fitted = x.copy()
        fitted[columns] = np.where(small.binary, found.round(), found)
        fitted[self._priced] = self._missing(fitted).clip(min=0)
        return fitted

    def _missing(self, x: Floats) -> Floats:
        return self._side - self._lines.total(self._weight * x[self._lines.matrix.indices])

    def _integral(self, program: Program, switch: Indices, clock: Clock) -> Floats | None:
        """Only the switches that the linear relaxation leaves undecided are searched."""
        if (x := self._session.solve(program, clock).x) is None:
            return None
        is_fractional = program.binary & (np.abs(x - x.round()) > MARGIN)
        if not is_fractional.any():
            return x
        undecided = np.isin(switch, switch[is_fractional])
        held = program.within(*np.where(undecided, [program.lower, program.upper], x))
        small, columns = without_fixed(held)
        if (found := self._engine.solve(small, clock, Effort(1e-7, 10, lean=True)).x) is None:
            return None
        x[columns] = found
        return x


def _choices(program: Program) -> Indices:
    """By variable: a number that it shares only with binaries which exclude it and each other."""
    rows, column = program.rows, program.rows.matrix.indices
    is_plain = program.binary[column] & (rows.matrix.data == 1)
    excludes = ((rows.total(~is_plain) == 0) & (rows.upper < 1.5))[rows.entry_row]
    choice = np.arange(program.size)
    choice[column[excludes]] = program.size + rows.entry_row[excludes]
    return choice


def _blocks(program: Program, among: Mask) -> Indices:
    """By variable: a number that it shares with those `among` these to which rows link it."""
    rows, size = program.rows, program.size
    kept = among[rows.matrix.indices]
    ends = rows.matrix.indices[kept], size + rows.entry_row[kept]
    graph = sparse.csr_array((np.ones(kept.sum()), ends), (size + len(rows),) * 2)
    return connected_components(graph, directed=False)[1][:size].astype(np.intp)
