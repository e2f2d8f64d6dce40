"""A lower bound for a large program: its polyhedral relaxation, and ways to raise it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.program.parts import Partition
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.optimise.proof.confirm import solve_confirmed
from pygasjl.optimise.ranges.by_duals import local_cutoff, narrowed_by_duals
from pygasjl.optimise.ranges.compact import strengthened
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.ranges.tighten import tighten
from pygasjl.optimise.relaxations.outer import cuts, outer
from pygasjl.optimise.search import Search

#: Valid rows that a point violates by more than a given amount, on the bounds of a program.
Separator = Callable[[Program, Floats, float], list[Rows]]

_VIOLATION, _TOUCHING, _BINDING = 1e-5, -1e-7, 0.1
_ROUNDS, _NODES, _MOST_OF_THE_GAIN = 12, 200, 0.9
_SIMPLEX_SIZE, _BRANCHING_SIZE = 300, 12_000  # variables, up to which each of these pays
_WINDOW_SIZE = 150
#: By kind of round: the share of the missing bound that it must bring to earn another.
_WORTHWHILE = (0.6, 0.1, 0.1)


class Bounding:
    """Every bound that it finds goes to `search`. `owner` gives each variable's period.

    Unless `by_simplex`, a large relaxation goes to an interior-point method.
    """

    def __init__(
        self,
        program: Program,
        owner: Indices,
        separate: Separator,
        search: Search,
        by_simplex: bool,
    ) -> None:
        self._unit = unit = float(np.abs(program.cost).max(initial=0)) or 1.0
        self._program = replace(program, cost=program.cost / unit, offset=program.offset / unit)
        self._owner, self._separate, self._search = owner, separate, search
        is_small = by_simplex or program.size <= _SIMPLEX_SIZE
        self._session = search.engine.session() if is_small else search.engine.large_session()
        self._planes_per_side = 3 if is_small else 2
        self._ceiling = np.inf  # the ranges leave out the points that cost more
        self._envelope: Program | None = None
        self._planes: list[Rows] = []
        self._last: tuple[Program, Floats] | None = None  # a relaxation that was solved; its duals
        self._touched: Floats | None = None
        search.begin(program)
        self.x: Floats | None = None
        self.message = ""

    @property
    def _relaxed(self) -> Program:
        if self._envelope is None:
            stronger = replace(self._program, rows=strengthened(self._program))
            self._envelope = outer(stronger, self._planes_per_side)
        return self._envelope.with_rows(*self._planes)

    def solve(self, clock: Clock) -> float:
        """With the planes that touch the best point."""
        if clock.expired:
            return -np.inf
        if (best := self._search.x) is not None and best is not self._touched:
            self._planes += self._rows(best, _TOUCHING)
            self._touched = best
        relaxed = self._relaxed
        solution = self._session.solve(relaxed, clock)
        self.message = solution.message
        if solution.x is not None and solution.duals is not None:
            self.x, self._last = solution.x, (relaxed, solution.duals)
        self._prove(solution.bound, "the polyhedral relaxation")
        return solution.bound

    def _prove(self, bound: float, source: str, word: str = "") -> None:
        self._search.prove(min(self._unit * bound, self._ceiling), source, word)

    def cut(self, clock: Clock) -> None:
        """Add the planes that the relaxation's optimum violates, while that pays."""
        search, last = self._search, -np.inf
        for _ in range(_ROUNDS):
            if self.x is None or search.is_settled or clock.expired:
                return
            rows = self._rows(self.x, _VIOLATION)
            self._planes += rows
            bound = self._unit * self.solve(clock) if rows else last
            if not bound - last > 0.05 * search.gap * abs(bound):
                return
            last = bound

    def _rows(self, x: Floats, violation: float) -> list[Rows]:
        return [*cuts(self._program, x, violation), *self._separate(self._program, x, violation)]

    def improve(self) -> None:
        """Narrows the ranges in which a cheaper point could lie, until the bound stalls.

        Each kind of round is dearer than the one before, and is tried once that no longer pays.
        """
        search, kind = self._search, 0
        if search.x is not self._touched or self._last is None:
            self.solve(search.clock)
        kinds = len(_WORTHWHILE) - self.is_large
        while not search.is_over and self._last is not None and kind < kinds:
            missing = min(search.cutoff, search.bound + abs(search.bound)) - search.bound
            before = search.bound
            try:
                self._narrow(*self._last, kind)
            except Infeasible as proof:
                search.prove(search.cutoff, str(proof))
                return
            self.solve(search.clock)
            if search.x is None or not search.bound - before > _WORTHWHILE[kind] * missing:
                kind += 1

    def for_branching(self) -> Program | None:
        """The last relaxation; if it is large, without the planes that did not bind in it."""
        if self._last is None or not self._program.open_binaries.any():
            return None
        relaxed, duals = self._last
        if relaxed.size <= _SIMPLEX_SIZE:
            return relaxed
        own = np.arange(len(duals)) < len(self._program.rows)
        return replace(relaxed, rows=relaxed.rows.take(own | self._binding(relaxed.rows, duals)))

    def branch(self) -> Floats | None:
        """The point of the mixed-integer relaxation, if that is small enough to be solved."""
        search = self._search
        if search.is_over or self.is_large or (milp := self.for_branching()) is None:
            return None
        effort = Effort(search.gap / 2, _NODES, cutoff=search.cutoff / self._unit)
        known = search.strongest(checked_only=True).bound / self._unit
        solution = solve_confirmed(search.engine, milp, search.clock, effort, known)
        self._prove(solution.bound, "the mixed-integer relaxation", solution.word)
        return solution.x

    @property
    def is_large(self) -> bool:
        return self._program.size > _BRANCHING_SIZE

    def _binding(self, rows: Rows, duals: Floats) -> Mask:
        """An interior-point method leaves no dual at 0, and no slack either."""
        assert self.x is not None
        value = rows.matrix @ self.x
        slack = np.minimum(value - rows.lower, rows.upper - value).clip(min=_VIOLATION)
        binding: Mask = np.abs(duals) > _BINDING * self._program.typical_cost * slack
        return binding

    def _narrow(self, relaxed: Program, duals: Floats, kind: int) -> None:
        """By the duals; from kind 1 also by LPs for the chief inputs, and at 2 for all of them."""
        program, rows, x, clock = self._program, relaxed.rows, self.x, self._search.clock
        assert x is not None
        own, binding = np.arange(len(rows)) < len(program.rows), self._binding(rows, duals)
        self._ceiling = self._search.cutoff
        cutoff, narrow = self._ceiling / self._unit, relaxed
        if cutoff < np.inf:
            narrow = narrowed_by_duals(relaxed, duals, cutoff)
        kept = own | binding
        box = propagate(replace(narrow, rows=narrow.rows.take(kept), laws=program.laws), clock)
        if kind:
            duals = np.where(kept, duals, 0.0)[kept]
            priced = replace(relaxed, rows=rows.take(kept))
            targets = self._targets(x, None if kind > 1 or cutoff == np.inf else (priced, duals))
            box = self._tighten(box, targets, priced, duals, cutoff)
        self._program, self._envelope = program.within(box.lower, box.upper), None
        self._planes, self._touched = [rows.take(binding & ~own), *self._rows(x, _VIOLATION)], None

    def _tighten(
        self, box: Program, targets: Indices, priced: Program, duals: Floats, cutoff: float
    ) -> Program:
        """A window of periods at a time, since the time of an LP grows faster than its size."""
        search, periods = self._search, int(self._owner.max()) + 1
        width = periods if box.size <= _SIMPLEX_SIZE else max(1, _WINDOW_SIZE * periods // box.size)
        window, session = self._owner // width, search.engine.session()
        lower, upper = box.lower.copy(), box.upper.copy()
        for number in np.unique(window[targets]):
            if search.clock.expired:
                break
            rows, columns = Partition(box, window).surroundings(number)
            part = replace(box.within(lower, upper), rows=box.rows.take(rows))
            if cutoff < np.inf:
                part = part.with_rows(local_cutoff(priced, duals, cutoff, rows, columns))
            inside = np.cumsum(columns)[targets[window[targets] == number]] - 1
            part = tighten(part.over(columns), inside, session, search.clock)
            lower[columns], upper[columns] = part.lower, part.upper
        return propagate(box.within(lower, upper), search.clock)

    def _targets(self, x: Floats, prices: tuple[Program, Floats] | None) -> Indices:
        """The inputs of the laws, those first from whose breach the relaxation gains most."""
        program = self._program
        worth: Floats = np.ones(program.size)
        if prices is not None:  # of an output: what the planes that hold it are worth
            planes: Mask = np.arange(len(prices[1])) >= len(program.rows)
            worth = abs(prices[0].rows.matrix).T @ np.abs(planes * prices[1])
        gain = np.zeros(program.size)
        for law in program.laws.values():
            weighed = np.abs(law.residual(x)) * worth[law.y] + 1e-12 * (prices is None)
            for inputs in law.x if not program.cost[law.y].any() else ():
                np.add.at(gain, inputs, weighed)
        order = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain)]
        share = np.cumsum(gain[order]) - gain[order]
        return order if prices is None else order[share < _MOST_OF_THE_GAIN * gain.sum()]
