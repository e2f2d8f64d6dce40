"""How far a certified solve follows alternating steps, and what cost it asks of them."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.optimise.local.finder import PointFinder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.search import Search

_STEPS_TO_UNDERCUT, _FEW_STEPS, _MANY_BINARIES = 25, 12, 60
_WIDE_GAP, _LITTLE = 0.5, 0.2  # across such a gap it tries again at once, down to this ambition


class Scout:
    """`program` is the finder's."""

    def __init__(self, finder: PointFinder, program: Program, search: Search) -> None:
        self._finder, self._search, self._has_cost = finder, search, program.cost.any()
        self._binaries = int(program.open_binaries.sum())
        self._ambition = 1.0  # the share of the gap that it tries to close
        self._aimed_at = -math.inf

    @cached_property
    def _settings(self) -> Iterator[Floats | None]:
        return self._finder.alternation.settings(self._search.clock)

    def aim(self) -> None:
        """A few steps towards the bound, if it is new and a search would have many binaries."""
        search = self._search
        is_worthwhile = self._has_cost and self._binaries >= _MANY_BINARIES
        if is_worthwhile and search.bound > self._aimed_at and not search.is_over:
            self._aimed_at = search.enough
            self._undercut(search.ideal, _FEW_STEPS)

    def head_start(self, aim: bool) -> Floats | float:
        """The linear relaxation is often tight, and then its cost is the best thing to `aim` at.

        If that gives no point, it returns the strain, which shows where the trouble is.
        """
        search = self._search
        if not self._binaries or search.is_over:
            return 0.0
        if aim and self._has_cost and search.x is None:
            self._undercut(search.ideal)
        self.go_on()
        return self._finder.alternation.strain if search.x is None else 0.0

    def go_on(self, steps: int | None = None) -> None:
        """To a first point, and from there to better ones while that works.

        By default it is the more patient the more binaries a search of the whole would have.
        """
        search, finder = self._search, self._finder
        if not self._binaries:
            return
        if finder.best is None and not search.is_over:
            finder.alternate(self._settings, steps or int(np.clip(self._binaries / 5, 25, 150)))
        while finder.best is not None and not search.is_over:
            ceiling = search.objective - self._ambition * (search.objective - search.enough)
            if ceiling > search.cutoff or not self._undercut(ceiling):
                self._ambition /= 2 if search.gap_left > _WIDE_GAP else 4
                if search.gap_left <= _WIDE_GAP or self._ambition < _LITTLE:
                    return

    def _undercut(self, ceiling: float, steps: int = _STEPS_TO_UNDERCUT) -> bool:
        if ceiling == -math.inf:
            return False
        finder = self._finder
        settings = finder.alternation.settings(self._search.clock, finder.best, ceiling=ceiling)
        return finder.alternate(settings, steps)
