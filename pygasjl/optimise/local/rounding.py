"""Whole binaries for a large program by interior-point descents: relax, round, solve, repair."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.local.history import History
from pygasjl.optimise.local.interior import CLOSE, ROUGH, Descent, descend
from pygasjl.optimise.local.sequential_lp import SequentialLp, Stopped
from pygasjl.optimise.local.settings import logical_part, nearest_consistent
from pygasjl.optimise.local.steering import Aim
from pygasjl.optimise.program.parts import Partition, without_fixed
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.search import Search
from pygasjl.rounding import MARGIN

_WHOLE = 1e-4
_PULL, _TURNS = 10.0, 4  # the pull is in units of the largest cost
_WINDOW_SIZE, _LEAST_WINDOW = 3000, 1  # variables, and parts
_MILP_GAP, _MILP_NODES, _SWEEPS = 1e-4, 100, 4


@dataclass
class Rounding:
    """`tight` is `program` with lesser weights on its binaries. `owner` is each variable's part.

    Every point that obeys the laws is offered to `search`.
    """

    program: Program
    tight: Program
    aim: Aim
    owner: Indices
    convex: Collection[str]
    search: Search
    history: History = field(default_factory=History)
    relaxed: Descent | None = None
    last_x: Floats | None = None
    _tried: set[bytes] = field(default_factory=set)

    @property
    def is_dear(self) -> bool:
        """Whether rounding has used up much of the gap, as far as a local optimum can tell."""
        search = self.search
        if search.x is None or self.relaxed is None:
            return search.x is None
        return search.objective - self.relaxed.objective > search.gap / 2 * abs(search.objective)

    def from_start(self, start: Floats) -> None:
        if not self.tight.open_binaries.any():
            self._offer(self._descend("continuous", self._fixed(self.tight.lower), start))
            return
        relaxed = self._descend("relaxed", self.tight, start, rough=True)
        if relaxed is None or relaxed.error > CLOSE:
            return
        self.relaxed = relaxed
        self.settle(self.aim(relaxed.x, None), relaxed.x)
        if self.is_dear:
            self.settle(self._nearest(relaxed.x), relaxed.x)
        if self.search.x is None:
            self._steer(relaxed.x)

    def settle(self, setting: Floats, start: Floats) -> bool:
        """Descends with the binaries of `setting`, if they are new. Whether that gained."""
        tight = self.tight
        setting = setting[: tight.size].round().clip(tight.lower, tight.upper)
        search, logical = self.search, logical_part(tight)
        consistent = nearest_consistent(logical, setting, search.engine, search.clock)
        if consistent is None or (key := self._key(setting := consistent)) in self._tried:
            return False
        self._tried.add(key)
        return self._offer(self._descend("fixed", self._fixed(setting), start))

    def follow(self, proposed: Floats) -> None:
        """A relaxation's binaries; then with those re-aimed that its loose laws may have misled."""
        x = proposed if self.relaxed is None else self.relaxed.x
        self.settle(proposed, x)
        if self.is_dear and not self.search.is_over:
            self.settle(self.aim(np.where(self.tight.binary, proposed, x), None), x)

    def roll(self, relaxation: Program, x: Floats) -> Floats:
        """Whole binaries for a relaxation too large to be solved at once. `x` is its LP's point."""
        search = self.search

        def solve(window: Program, _: Floats) -> Floats | None:
            effort = Effort(search.gap / 2, _MILP_NODES)
            return search.engine.solve(window, search.clock, effort).x

        return self._by_windows(relaxation, x, solve)

    def other_settings(self) -> None:
        """Those that suit the best point, then those of MILPs on the tangents, while that pays."""
        search = self.search

        def step(window: Program, x: Floats) -> Floats | None:
            lp = SequentialLp(window, self.convex, x, search.engine, search.clock, self.history)
            with suppress(Stopped):
                lp.integral_step("milp", Effort(_MILP_GAP, _MILP_NODES, x, lean=True))
                return lp.x
            return None

        for _ in range(_SWEEPS if self.tight.open_binaries.any() else 0):
            before = search.objective
            if search.x is not None:
                self.settle(self._nearest(search.x), search.x)
            base = self.last_x if search.x is None else search.x
            if base is None or search.is_over:
                return
            found = self._by_windows(self.tight, base, step)
            is_new = self._key(found) not in self._tried
            self.settle(found, found)
            gained = before - search.objective > search.gap / 10 * abs(search.objective)
            if search.is_over or not (gained if search.x is not None else is_new):
                return

    def _key(self, setting: Floats) -> bytes:
        return np.packbits(setting[self.tight.binary] > 0.5).tobytes()

    def _nearest(self, x: Floats) -> Floats:
        return self.aim(x, np.zeros(len(x), dtype=bool))

    def _fixed(self, setting: Floats) -> Program:
        return self.program.with_binaries_of(setting)

    def _descend(
        self, phase: str, program: Program, start: Floats, rough: bool = False
    ) -> Descent | None:
        search = self.search
        found = descend(program, start, search.engine, search.clock, ROUGH if rough else MARGIN)
        if found is not None:
            self.last_x = x = found.x
            fractional = int((np.abs(x - x.round())[program.binary] > _WHOLE).sum())
            self.history.note(
                phase, self.program.objective(x), found.error, fractional, search.clock
            )
        return found

    def _offer(self, found: Descent | None) -> bool:
        if found is None or found.error > CLOSE:
            return False
        return self.search.offer(found.x, found.objective, "a local solve")

    def _steer(self, x: Floats) -> None:
        """Pulls each binary towards a target. One that resists gets another."""
        tight, barred = self.tight, np.zeros(len(x), dtype=bool)
        pull = _PULL * (float(np.abs(tight.cost).max(initial=0)) or 1.0) * tight.open_binaries
        target = self._nearest(x)
        for _ in range(_TURNS):
            pulled = replace(tight, cost=tight.cost + pull * (1 - 2 * target))
            found = self._descend("steering", pulled, x, rough=True)
            if found is None or found.error > CLOSE:
                return
            x = found.x
            barred |= tight.binary & (np.abs(x - target) > _WHOLE)
            barred &= (target == 1) | (x > _WHOLE)
            target = self.aim(x, barred)
            if self.settle(target, x):
                return

    def _by_windows(
        self, program: Program, x: Floats, solve: Callable[[Program, Floats], Floats | None]
    ) -> Floats:
        """A few parts at a time, with the others held. Each window looks ahead into the next."""
        parts = int(self.owner.max()) + 1
        width = max(_LEAST_WINDOW, _WINDOW_SIZE * parts // program.size)
        partition, x = Partition(program, self.owner), x.clip(program.lower, program.upper)
        for first in range(0, max(1, parts - width // 4), width - width // 4):
            if self.search.clock.expired:
                break
            window = partition.window(first, first + width, x, loose=_is_fractional(program, x))
            window, columns = without_fixed(window)
            if window.open_binaries.any() and (found := solve(window, x[columns])) is not None:
                x[columns] = found
        return self._nearest(x) if _is_fractional(program, x) else x


def _is_fractional(program: Program, x: Floats) -> bool:
    return bool((np.abs(x - x.round())[program.binary] > _WHOLE).any())
