"""Recovery on behalf of a search, which is offered every exact point that turns up."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.optimise.local.alternation import Alternation
from pygasjl.optimise.local.recovery import EXACT, Attempt, Recovery
from pygasjl.optimise.ranges.compact import Compacted
from pygasjl.optimise.search import Search


class PointFinder:
    """It works in the variables of the compacted program.

    `state` are those of the original that no switch owns; by default, all but the binaries.
    """

    def __init__(self, compacted: Compacted, search: Search, state: Indices | None = None) -> None:
        self._compacted, self._search, self._state = compacted, search, state
        self.closest: Attempt | None = None  # of all attempts, exact or not
        self.best: Floats | None = None  # the search's point, if it was found here

    @cached_property
    def _recovery(self) -> Recovery:
        return Recovery(self._compacted.program, self._search.engine)

    def offer(self, x: Floats, source: str) -> bool:
        compacted = self._compacted
        if taken := self._search.offer(
            compacted.restore(x), compacted.program.objective(x), source
        ):
            self.best = x
        return taken

    def descend(self, start: Floats, source: str, stride: float = np.inf) -> Attempt | None:
        attempt = self._recovery.descend(start, self._search.clock, self._search.enough, stride)
        if attempt is not None and attempt.is_exact:
            self.offer(attempt.x, source)
        if attempt is not None and (self.closest is None or attempt.beats(self.closest)):
            self.closest = attempt
        return attempt

    @cached_property
    def alternation(self) -> Alternation:
        columns = self._compacted.columns
        is_state = np.isin(columns, columns if self._state is None else self._state)
        return Alternation(self._compacted.program, is_state, self._search.engine)

    def alternate(self, settings: Iterator[Floats | None], steps: int) -> bool:
        """Follows `alternation.settings` as far as a better point, if any; whether there is one."""
        before = self.best
        for x in islice(settings, steps):
            if x is not None and not self._settles(x):
                self.descend(x, "alternating steps")
            if self.best is not before or self._search.is_over:
                break
        return self.best is not before

    def _settles(self, x: Floats) -> bool:
        """Whether `x` is as good as a descent from it could be."""
        program = self._compacted.program
        is_exact = max(program.law_error(x), program.row_error(x)) <= EXACT
        is_cheap = program.objective(x) <= self._search.ideal + self._search.negligible / 2
        return is_exact and is_cheap and self.offer(x, "alternating steps")

    def better_settings(
        self, attempt: Attempt, share: float = 1.0, free: Mask | bool = True
    ) -> Iterator[Attempt]:
        """Changes the `free` binaries and descends again, while that helps.

        Each choice of binaries gets `share` of the time that is left.
        """
        search = self._search
        while self._compacted.program.open_binaries.any() and not search.is_over:
            clock = search.clock.share(share * search.clock.remaining)
            x = self._recovery.other_setting(attempt, clock, free)
            found = None if x is None else self.descend(x, "a change of setting")
            if found is None or not found.beats(attempt):
                return
            yield (attempt := found)
