"""Cuts from one part of a program: certified alone at some prices, it can cost no less anywhere."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.program.parts import SHARED, Partition
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import QuietSearch
from pygasjl.rounding import MARGIN, down

_GAP = 1e-3  # a part's cost is shifted until this gap is the accuracy wanted of it
_OBEYED = 1e-6


class _Answer(NamedTuple):
    x: Floats | None
    bound: float
    shortfall: float  # by how much the bound may miss the optimum


@dataclass(eq=False)
class Kind:
    """Equal parts: their program, and in each row of `columns` where one stands in the whole."""

    program: Program
    columns: Indices
    linked: Mask  # the binaries that appear in linking rows: a part's setting
    answers: dict[bytes, _Answer] = field(default_factory=dict)

    def cuts(self, size: int, weights: Floats, least: float) -> list[Rows]:
        """`weights . x >= least` for each of these parts, in a whole of `size` variables."""
        scale, used = np.abs(weights).max() or 1.0, np.flatnonzero(weights)
        if math.isfinite(least) and len(used):
            terms = weights[used] / scale, self.columns[:, used]
            return [Rows.of(size, least / scale, *terms, np.inf)]
        if MARGIN < least < math.inf:  # the part has no other setting
            raise Infeasible("the search of one period alone")
        return []


def kinds_of(partition: Partition, clock: Clock | None = None) -> list[Kind]:
    """If time runs out, only those found so far."""
    whole = partition.program
    linked = np.zeros(whole.size, dtype=bool)
    linked[whole.rows.take(partition.row_owner == SHARED).matrix.indices] = True
    found: dict[bytes, list[tuple[Program, Indices]]] = {}
    for number in np.unique(partition.owner[partition.owner != SHARED]):
        if clock is not None and clock.expired:
            break
        part, columns = partition.part(number)
        rows, matrix = part.rows, part.rows.matrix
        arrays = [part.lower, part.upper, part.cost, part.binary, linked[columns]]
        arrays += [rows.lower, rows.upper, matrix.data, matrix.indices, matrix.indptr]
        arrays += [column for law in part.laws.values() for column in law.columns().values()]
        key = b"".join([repr(list(part.laws)).encode(), *(array.tobytes() for array in arrays)])
        found.setdefault(key, []).append((part, columns))
    return [
        Kind(part, np.array([c for _, c in twins]), linked[columns] & part.binary)
        for twins in found.values()
        for part, columns in twins[:1]
    ]


@dataclass
class CutRound:
    """Examines the parts of a relaxed point, and collects cuts for a whole of `size` variables."""

    engine: Engine
    clock: Clock
    size: int
    tolerance: float  # of cost, for one part
    allowance: float  # seconds for one solve
    cuts: list[Rows] = field(default_factory=list)
    unfinished: bool = False
    solved: set[tuple[Kind, bytes]] = field(default_factory=set)

    def examine(self, kind: Kind, cost: Floats, x: Floats, known: Floats | None) -> Floats:
        """`x` is a part's relaxed point and `known` an exact one. Returns a start for recovery."""
        part, setting = kind.program, x.round()[kind.linked]
        alike = known if known is not None and (known[kind.linked] == setting).all() else None
        if part.law_error(x) <= _OBEYED:
            return x
        if alike is not None and cost @ (alike - x) <= self.tolerance:
            return alike
        self.unfinished |= self.clock.expired
        if self.clock.expired:
            return x if alike is None else alike
        # Rounded, so that prices which differ by a solver's noise count as the same.
        grain = 2.0 ** np.floor(np.log2(np.abs(cost).max() or 1.0) - 20)
        part = replace(part, cost=(cost / grain).round() * grain + 0.0)
        free = self._solve(kind, part, known)
        if free.bound == math.inf:
            raise Infeasible("the search of one period alone")
        if free.x is None or (free.x[kind.linked] == setting).all():
            return x if free.x is None else free.x
        lower, upper = part.lower.copy(), part.upper.copy()
        lower[kind.linked] = upper[kind.linked] = setting
        held = self._solve(kind, part.within(lower, upper), alike, free.bound)
        return free.x if held.x is None else held.x

    def removes(self, x: Floats) -> bool:
        return any((cut.activity(x, x)[0] < cut.lower - _OBEYED).any() for cut in self.cuts)

    def _solve(
        self, kind: Kind, part: Program, known: Floats | None, elsewhere: float | None = None
    ) -> _Answer:
        """If `part` is held at a setting, `elsewhere` is a bound for all the other settings."""
        key = np.concatenate([part.cost, part.lower, part.upper]).tobytes()
        answer = kind.answers.get(key)
        if answer and (answer.shortfall <= 2 * self.tolerance or (kind, key) in self.solved):
            return answer
        self.solved.add((kind, key))
        answer = kind.answers[key] = self._certified(part, known)
        self.unfinished |= answer.shortfall > 2 * self.tolerance
        if elsewhere is None:
            self._add_cut(kind, part.cost, answer.bound)
            return answer
        # `away . x + ones` counts the binaries that differ from the setting.
        away = np.where(kind.linked, 1 - 2 * part.lower, 0.0)
        ones = float(part.lower[kind.linked].sum())
        if answer.bound == math.inf:
            self._add_cut(kind, away, 1 - ones)
        elif 0 < (excess := answer.bound - elsewhere) < math.inf:
            self._add_cut(kind, part.cost + excess * away, answer.bound - excess * ones)
        return answer

    def _certified(self, part: Program, known: Floats | None) -> _Answer:
        floor = self.engine.session().solve(outer(part), self.clock).bound
        if not math.isfinite(floor):
            return _Answer(None, floor, 0.0 if floor > 0 else math.inf)
        shifted = replace(part, offset=self.tolerance / _GAP - floor)
        search = QuietSearch(self.engine, self.clock.share(self.allowance), _GAP, lambda _: True)
        if known is not None:
            search.offer(known, shifted.objective(known), "the whole")
        certify(shifted, search)
        proved = min(search.strongest(checked_only=True).bound, search.objective)
        bound = max(down(proved - shifted.offset, abs(shifted.offset)), floor)
        # A search that ends before its time would not do better with more.
        done = search.is_settled or not search.clock.expired
        return _Answer(search.x, bound, self.tolerance if done else search.objective - search.bound)

    def _add_cut(self, kind: Kind, weights: Floats, least: float) -> None:
        self.cuts += kind.cuts(self.size, weights, least)
