"""A lower bound for a large program: its polyhedral relaxation, and ways to raise it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.program.program import Program, Rows
from pygasjl.optimise.proof.confirm import solve_confirmed
from pygasjl.optimise.ranges.compact import strengthened
from pygasjl.optimise.ranges.tighten import tighten, with_cutoff
from pygasjl.optimise.relaxations.outer import cuts, outer
from pygasjl.optimise.search import Search

#: Valid rows that a point violates by more than a given amount, on the bounds of a program.
Separator = Callable[[Program, Floats, float], list[Rows]]

_VIOLATION, _TOUCHING = 1e-5, -1e-7
_ROUNDS, _NODES, _MOST_OF_THE_GAIN = 12, 50, 0.9


class Bounding:
    """Every bound that it finds goes to `search`."""

    def __init__(self, program: Program, separate: Separator, search: Search) -> None:
        self._program, self._separate, self._search = program, separate, search
        self._unit = float(np.abs(program.cost).max(initial=0)) or 1.0
        self._session = search.engine.session()
        self._ceiling = np.inf  # the ranges leave out the points that cost more
        self._restart()
        search.begin(program)
        self.x: Floats | None = None
        self.message, self._touched = "", False

    def _restart(self) -> None:
        program, unit = self._program, self._unit
        scaled = replace(program, cost=program.cost / unit, offset=program.offset / unit)
        self._relaxed = outer(replace(scaled, rows=strengthened(program)), 3)

    def solve(self, clock: Clock) -> float:
        solution = self._session.solve(self._relaxed, clock)
        self.x, self.message = self.x if solution.x is None else solution.x, solution.message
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
            self._relaxed = self._relaxed.with_rows(*rows)
            bound = self._unit * self.solve(clock) if rows else last
            left = search.objective - bound if search.x is not None else 0.0
            if not bound - last > max(0.01 * left, 0.05 * search.gap * abs(bound)):
                return
            last = bound

    def _rows(self, x: Floats, violation: float) -> list[Rows]:
        return [*cuts(self._program, x, violation), *self._separate(self._program, x, violation)]

    def improve(self, clock: Clock, gap: float, worth: Floats | None) -> None:
        """Close in on the best point: by planes that touch it, by branching, by tighter ranges.

        `worth` is the price of each law's equations at that point.
        """
        search = self._search

        def is_over() -> bool:
            return search.gap_left <= gap or search.is_settled or clock.expired

        if not self._touched and not search.is_settled:
            self._touch(search.clock)
            self.cut(clock)
        if self._program.open_binaries.any() and search.x is None and not is_over():
            self._branch(clock)
        while search.x is not None and self.x is not None and not is_over():
            left = search.objective - search.bound
            try:
                self._narrow(self._targets(self.x, worth), clock.share(0.8 * clock.remaining))
            except Infeasible as proof:
                search.prove(search.cutoff, str(proof))
                return
            self._touch(search.clock)
            self.cut(clock)
            if search.objective - search.bound > 0.98 * left:
                if worth is None:
                    break
                worth = None  # try every law before giving up
        if self._program.open_binaries.any() and search.x is not None and not is_over():
            self._branch(clock)

    def _branch(self, clock: Clock) -> None:
        search = self._search
        effort = Effort(search.gap / 2, _NODES, cutoff=search.cutoff / self._unit, lean=True)
        known = search.strongest(checked_only=True).bound / self._unit
        solution = solve_confirmed(search.engine, self._relaxed, clock, effort, known)
        self._prove(solution.bound, "the mixed-integer relaxation", solution.word)

    def _touch(self, clock: Clock) -> None:
        if self._search.x is not None:
            self._relaxed = self._relaxed.with_rows(*self._rows(self._search.x, _TOUCHING))
        self._touched = True
        self.solve(clock)

    def _targets(self, x: Floats, worth: Floats | None) -> Indices:
        """The inputs of the laws, those first from whose breach the relaxation gains most."""
        program, first = self._program, 0
        gain = np.zeros(program.size)
        for law in program.laws.values():
            breach = np.abs(law.residual(x))
            weighed = (
                breach + 1e-12 if worth is None else breach * np.abs(worth[first:][: len(law)])
            )
            first += len(law)
            for inputs in law.x if not program.cost[law.y].any() else ():
                np.add.at(gain, inputs, weighed)
        order = np.argsort(-gain, kind="stable")[: np.count_nonzero(gain)]
        share = np.cumsum(gain[order]) - gain[order]
        return order if worth is None else order[share < _MOST_OF_THE_GAIN * gain.sum()]

    def _narrow(self, targets: Indices, clock: Clock) -> None:
        """To the ranges in which a point cheaper than the best can lie."""
        program, relaxed, x = self._program, self._relaxed, self.x
        assert x is not None
        value, rows = relaxed.rows.matrix @ x, relaxed.rows
        binding = (np.minimum(value - rows.lower, rows.upper - value) < 1e-3).astype(bool)
        binding[: len(program.rows)] = False
        self._ceiling = self._search.cutoff
        limited = with_cutoff(program.with_rows(rows.take(binding)), self._ceiling)
        narrowed = tighten(limited, targets, self._search.engine.session(), clock)
        self._program = program.within(narrowed.lower, narrowed.upper)
        self._restart()
        self._relaxed = self._relaxed.with_rows(rows.take(binding))
