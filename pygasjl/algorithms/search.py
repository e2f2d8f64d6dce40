"""The state of one certified solve: the best verified point, and the best valid bound."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.engines.base import Engine

log = logging.getLogger("pygasjl")

_NEGLIGIBLE_COST = 1e-7
_NOISE = 1e-5  # a verified point may undercut the exact optimum by its tolerances


def relative_gap(objective: float, bound: float) -> float:
    distance = objective - bound
    if not math.isfinite(distance):
        return math.inf
    return distance / max(abs(objective), abs(bound)) if distance > _NEGLIGIBLE_COST else 0.0


@dataclass
class Search:
    """`accept` decides, on the original problem, whether a point is verified."""

    engine: Engine
    clock: Clock
    gap: float
    accept: Callable[[Floats], bool]
    x: Floats | None = None
    objective: float = math.inf
    proof: str = ""  # where the bound comes from
    obstacle: str = ""  # why the search ended early, if it did
    _bounds: tuple[float, ...] = ()

    @property
    def bound(self) -> float:
        """Infinite if no point exists. A claim that a verified point contradicts is void."""
        limit = self.objective + _NOISE * (1 + abs(self.objective))
        return min(max((b for b in self._bounds if b <= limit), default=-math.inf), self.objective)

    @property
    def is_settled(self) -> bool:
        return self.bound == math.inf or relative_gap(self.objective, self.bound) <= self.gap

    @property
    def is_over(self) -> bool:
        return self.is_settled or self.clock.expired

    @property
    def cutoff(self) -> float:
        """Only points cheaper than this are still of interest."""
        if self.x is None:
            return math.inf
        return self.objective - max(0.9 * self.gap * abs(self.objective), _NEGLIGIBLE_COST / 2)

    @property
    def enough(self) -> float:
        """A point at this cost would settle the search."""
        if self.bound == -math.inf:
            return -math.inf
        return self.bound + 0.1 * self.gap * abs(self.bound) + _NEGLIGIBLE_COST / 2

    def offer(self, x: Floats, objective: float, source: str) -> bool:
        if objective >= self.objective or not self.accept(x):
            return False
        self.x, self.objective = x, objective
        self._report(f"point from {source}")
        return True

    def prove(self, bound: float, source: str) -> None:
        """No point is cheaper than `bound`."""
        if bound > self.bound:
            self._bounds += (bound,)
            self.proof = source
            self._report(f"bound from {source}")

    def _report(self, event: str) -> None:
        log.info(
            "%7.2f s  cost %-12.8g bound %-12.8g %s",
            self.clock.elapsed,
            self.objective,
            self.bound,
            event,
        )
