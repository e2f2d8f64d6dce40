"""From relaxed binaries to whole ones while the laws come to hold: by steering, or by MILPs."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.local.sequential_lp import TOLERANCE, WHOLE, SequentialLp, Stopped
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.ranges.compact import strengthened

#: From a point, and the binaries to avoid, to a point with whole binaries that suits it.
#: Without the second, it is a first guess, which may be hopeful.
Aim = Callable[[Floats, Mask | None], Floats]

_ITERATIONS = 40  # for the laws to settle
_ROUGH, _ROUGH_ITERATIONS = 1e-2, 10  # enough to tell which binaries a point calls for
_PULLS = (1.0, 30.0, 1e3, 3e4)
_TURNS, _MILP_STEPS, _REAIMS = 3, 6, 3
_MILP_NODES, _LEAST_GAIN = 100, 2e-4


def with_tight_big_m(program: Program, tight: Program, also: Indices | None = None) -> Program:
    """Take from `tight` only the bounds that shrink the weights of binaries, and those of `also`.

    The others follow from the rows, and would make the linear programs degenerate.
    """
    rows = program.rows
    switched = rows.total(tight.open_binaries[rows.matrix.indices]) > 0
    taken = program.binary.copy()
    taken[rows.matrix.indices[switched[rows.entry_row]]] = True
    taken[[] if also is None else also] = True
    narrow = np.clip([tight.lower, tight.upper], program.lower, program.upper)
    bounded = program.within(*np.where(taken, narrow, [program.lower, program.upper]))
    return replace(bounded, rows=strengthened(bounded))


@dataclass
class Iteration:
    """`offer` receives each point that obeys the laws and has whole binaries."""

    lp: SequentialLp
    aim: Aim
    offer: Callable[[Floats], bool]
    milp_gap: float = 1e-3  # each MILP is only a linearisation, so need not be solved closely
    notes: list[str] = field(default_factory=list)

    def by_linear_programs(self) -> None:
        """Algorithm 2."""
        if self._relax():
            return
        found = False
        with suppress(Stopped):
            found = self._steer() and self._settle()
        if found:
            self._reaim()
        elif not self.lp.clock.expired:
            self.notes.append("steering stalled, so MILP steps chose the settings")
            self._milp_steps()

    def by_milps(self) -> None:
        """Algorithm 1."""
        if not self._relax():
            self._milp_steps()

    def from_setting(self, good_enough: Callable[[], bool]) -> None:
        """Keep the binaries of the start; let MILPs choose others only if those do not do."""
        with suppress(Stopped):
            self._settle()
        if not good_enough() and self.lp.program.open_binaries.any():
            self.lp.loosen()
            self._milp_steps()

    def _relax(self) -> bool:
        """Phase I. True if there are no binaries to choose, so that nothing is left to do."""
        if not self.lp.program.open_binaries.any():
            self._settle("continuous")
            return True
        for _ in range(_ROUGH_ITERATIONS):
            self.lp.step("relaxed")
            if self.lp.residual <= _ROUGH or self.lp.is_stuck:
                break
        self.lp.loosen()
        return False

    def _settle(self, phase: str = "fixed", setting: Floats | None = None) -> bool:
        """Keep the binaries, and go on until the laws hold."""
        lp = self.lp
        fixed = lp.x.copy() if setting is None else setting
        for _ in range(_ITERATIONS):
            lp.step(phase, fixed=fixed)
            if lp.residual <= TOLERANCE:
                self.offer(lp.x)
                return True
            if lp.is_stuck:
                break
        return False

    def _steer(self) -> bool:
        """Pull each binary towards a target. One that resists the hardest pull gets another."""
        lp, binary = self.lp, self.lp.program.binary
        barred = np.zeros(len(binary), dtype=bool)
        target = self.aim(lp.x, None)
        for turn, pull in enumerate(_PULLS + _PULLS[-1:] * _TURNS):
            lp.step("steering", pull=pull * binary * (1 - 2 * target))
            if not lp.fractional.any():
                return True
            if turn + 1 >= len(_PULLS):
                barred |= binary & (np.abs(lp.x - target) > WHOLE)
                barred &= (target == 1) | (lp.x > WHOLE)
            target = self.aim(lp.x, barred)
        return False

    def _reaim(self) -> None:
        """A settled point may suit other settings too, from which it can move on downhill."""
        lp, binary = self.lp, self.lp.program.binary
        with suppress(Stopped):
            for _ in range(_REAIMS):
                cost, target = lp.program.objective(lp.x), self.aim(lp.x, binary & False)
                if (target == lp.x.round())[binary].all():
                    return
                lp.loosen()
                if not self._settle(setting=target):
                    return
                if lp.program.objective(lp.x) > cost - _LEAST_GAIN * abs(cost):
                    return

    def _milp_steps(self) -> None:
        """Once a MILP repeats the last one's binaries, or gains nothing, linear programs do."""
        lp, binary = self.lp, self.lp.program.binary
        setting = self.aim(lp.x, binary & False)
        for step in range(_MILP_STEPS):
            cost = lp.program.objective(lp.x)
            lp.integral_step("milp", Effort(self.milp_gap, _MILP_NODES, setting, lean=True))
            repeated, setting = (setting == lp.x.round())[binary].all(), lp.x.round()
            idle = step > 0 and abs(lp.program.objective(lp.x) - cost) <= _LEAST_GAIN * abs(cost)
            if (repeated or idle or step + 1 == _MILP_STEPS) and self._settle():
                return
