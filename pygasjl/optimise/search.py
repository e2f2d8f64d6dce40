"""The state of one certified solve: the best verified point, and the best valid bound."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.program.duality import dual_bound
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import NARROW

log = logging.getLogger("pygasjl")

NEGLIGIBLE_COST = 1e-7  # unless the program's own costs are small
_NOISE = 1e-5  # a verified point may undercut the exact optimum by its tolerances


def relative_gap(objective: float, bound: float, negligible: float = NEGLIGIBLE_COST) -> float:
    """Zero where the two differ by no more than their outward rounding."""
    distance, size = objective - bound, max(abs(objective), abs(bound))
    if not math.isfinite(distance):
        return math.inf
    return distance / size if distance > max(negligible, NARROW * size) else 0.0


def negligible_cost(program: Program) -> float:
    """What it costs to move the cheapest variable within its rounding."""
    smallest = np.abs(program.cost[program.cost != 0]).min(initial=math.inf)
    return min(NEGLIGIBLE_COST, 10 * NARROW * float(smallest))


class Claim(NamedTuple):
    """No point is cheaper than `bound`. `word` is as in a `Solution`."""

    bound: float
    source: str
    word: str = ""


@dataclass
class Search:
    """`accept` decides, on the original problem, whether a point is verified."""

    engine: Engine
    clock: Clock
    gap: float
    accept: Callable[[Floats], bool]
    x: Floats | None = None
    objective: float = math.inf
    obstacle: str = ""  # why the search ended early, if it did
    negligible: float = NEGLIGIBLE_COST
    boxes_left: float = math.inf  # a limit on the work, which unlike the clock's is repeatable
    _claims: tuple[Claim, ...] = (Claim(-math.inf, ""),)
    _floor: float = -math.inf  # free of the rounding in duals, which matters at a cost of zero

    def begin(self, program: Program) -> None:
        """Take the size of costs from `program`, and the bound that its limits alone give."""
        self.negligible = negligible_cost(program)
        self._floor = (
            dual_bound(program, np.zeros(len(program.rows)), program.cost)[0] + program.offset
        )

    def strongest(self, checked_only: bool = False) -> Claim:
        """A claim that a verified point contradicts is void."""
        limit = self.objective + _NOISE * abs(self.objective) + 100 * self.negligible
        standing = (c for c in self._claims if c.bound <= limit and not (checked_only and c.word))
        return max(standing, key=lambda claim: (claim.bound, not claim.word))

    @property
    def bound(self) -> float:
        """Infinite if no point exists."""
        return min(self.strongest().bound, self.objective)

    @property
    def gap_left(self) -> float:
        return relative_gap(self.objective, self.bound, self.negligible)

    @property
    def is_settled(self) -> bool:
        return self.bound == math.inf or self.gap_left <= self.gap

    @property
    def is_over(self) -> bool:
        return self.is_settled or self.clock.expired or self.boxes_left <= 0

    @property
    def cutoff(self) -> float:
        """Only points cheaper than this are still of interest."""
        if self.x is None:
            return math.inf
        share = 0.9 * max(self.gap, NARROW)
        return self.objective - max(share * abs(self.objective), self.negligible / 2)

    @property
    def enough(self) -> float:
        """A point at this cost would settle the search."""
        if self.bound == -math.inf:
            return -math.inf
        return self.bound + 0.1 * max(self.gap, NARROW) * abs(self.bound) + self.negligible / 2

    @property
    def ideal(self) -> float:
        """A point at this cost could not be bettered, as far as a solver can tell."""
        bound = self.bound
        return bound + NARROW * abs(bound) + self.negligible / 2 if bound > -math.inf else bound

    def offer(self, x: Floats, objective: float, source: str) -> bool:
        if objective >= self.objective or not self.accept(x):
            return False
        self.x, self.objective = x, objective
        self._report(f"point from {source}")
        self.prove(self._floor, "the limits")
        return True

    def prove(self, bound: float, source: str, word: str = "") -> None:
        """No point is cheaper than `bound`."""
        before = self.bound
        if bound > self.strongest(checked_only=not word).bound:
            self._claims += (Claim(bound, source, word),)
        if self.bound > before:
            self._report(f"bound from {source}")

    def _report(self, event: str) -> None:
        log.info(
            "%7.2f s  cost %-12.8g bound %-12.8g %s",
            self.clock.elapsed,
            self.objective,
            self.bound,
            event,
        )


class QuietSearch(Search):
    def _report(self, event: str) -> None:
        """The figures of a search within a search would only mislead."""
