"""A lower bound for a large program: its polyhedral relaxation, and ways to raise it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pygasjl.algorithms.compact import strengthened
from pygasjl.algorithms.search import Search
from pygasjl.algorithms.tighten import tighten, with_cutoff
from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.engines.base import Effort
from pygasjl.errors import Infeasible
from pygasjl.program.program import Program, Rows
from pygasjl.relaxations.outer import cuts, outer

#: Valid rows that a point violates by more than a given amount, on the bounds of a program.
Separator = Callable[[Program, Floats, float], list[Rows]]

_VIOLATION, _TOUCHING = 1e-5, -1e-7
_ROUNDS, _NODES = 12, 50


class Bounding:
    """Every bound that it finds goes to `search`."""

    def __init__(self, program: Program, separate: Separator, search: Search) -> None:
        self._program, self._separate, self._search = program, separate, search
        self._unit = float(np.abs(program.cost).max(initial=0)) or 1.0
        self._session = search.engine.session()
        self._restart()
        self.x: Floats | None = None
        self.message = ""

    def _restart(self) -> None:
        program, unit = self._program, self._unit
        scaled = replace(program, cost=program.cost / unit, offset=program.offset / unit)
        self._relaxed = outer(replace(scaled, rows=strengthened(program)), 3)

    def solve(self, clock: Clock) -> float:
        solution = self._session.solve(self._relaxed, clock)
        self.x, self.message = self.x if solution.x is None else solution.x, solution.message
        self._prove(solution.bound, "the polyhedral relaxation")
        return solution.bound

    def _prove(self, bound: float, source: str) -> None:
        self._search.prove(min(self._unit * bound, self._search.objective), source)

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

    def improve(self, clock: Clock) -> None:
        """Work towards the best point: planes that touch it, tighter ranges, then branching."""
        search = self._search
        self._touch(clock)
        self.cut(clock)
        if self._program.open_binaries.any() and not search.is_settled:
            effort = Effort(search.gap / 2, _NODES, cutoff=search.cutoff / self._unit, lean=True)
            solution = search.engine.solve(self._relaxed, clock.share(clock.remaining / 2), effort)
            self._prove(solution.bound, "the mixed-integer relaxation")
        while search.x is not None and not search.is_settled and not clock.expired:
            left = search.objective - search.bound
            try:
                self._narrow(clock.share(0.8 * clock.remaining))
            except Infeasible as proof:
                search.prove(search.cutoff, str(proof))
                return
            self._touch(search.clock)
            self.cut(clock)
            if search.objective - search.bound > 0.98 * left:
                return

    def _touch(self, clock: Clock) -> None:
        if self._search.x is not None:
            self._relaxed = self._relaxed.with_rows(*self._rows(self._search.x, _TOUCHING))
        self.solve(clock)

    def _narrow(self, clock: Clock) -> None:
        """To the ranges in which a point cheaper than the best can lie; worst laws first."""
        program, relaxed, x = self._program, self._relaxed, self.x
        assert x is not None
        errors = np.zeros(program.size)
        for law in program.laws.values():
            if not program.cost[law.y].any():
                for inputs in law.x:
                    np.maximum.at(errors, inputs, np.abs(law.residual(x)) + 1e-12)
        targets = np.argsort(-errors, kind="stable")[: np.count_nonzero(errors)]
        value, rows = relaxed.rows.matrix @ x, relaxed.rows
        binding = (np.minimum(value - rows.lower, rows.upper - value) < 1e-3).astype(bool)
        binding[: len(program.rows)] = False
        limited = with_cutoff(program.with_rows(rows.take(binding)), self._search.cutoff)
        narrowed = tighten(limited, targets, self._search.engine.session(), clock)
        self._program = program.within(narrowed.lower, narrowed.upper)
        self._restart()
        self._relaxed = self._relaxed.with_rows(rows.take(binding))
