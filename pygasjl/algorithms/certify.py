"""The certified solve of any program: tighten, bound, recover, refine."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pygasjl.algorithms.compact import compact, strengthened
from pygasjl.algorithms.confirm import solve_confirmed
from pygasjl.algorithms.propagate import propagate
from pygasjl.algorithms.recover import Attempt, Recovery
from pygasjl.algorithms.refine import refined
from pygasjl.algorithms.search import Search
from pygasjl.algorithms.tighten import tighten, with_cutoff
from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.engines.base import Effort, Verdict
from pygasjl.errors import Infeasible
from pygasjl.program.program import Program
from pygasjl.relaxations.outer import outer
from pygasjl.relaxations.piecewise import Pieces, piecewise

_SWITCHES = 4
_WORTHWHILE = 0.1  # the share by which a round must narrow its targets to earn another
_FIRST_SPLITS = 8


def certify(program: Program, search: Search, hints: Sequence[Floats] | None = None) -> None:
    """Works on `search` until it is settled or its clock expires.

    Each hint is a point, NaN where unknown, whose binaries are worth trying first.
    The inputs of every law must have finite bounds once propagated.
    """
    try:
        _Certifier(program, search).run(hints or ())
    except Infeasible as proof:
        search.prove(search.cutoff, str(proof))


class _Certifier:
    def __init__(self, program: Program, search: Search) -> None:
        self.search, self.engine, self.clock = search, search.engine, search.clock
        self.compacted = compact(propagate(program))
        self.program = self.compacted.program
        self.tight = self.program  # holds every point that is cheaper than the cutoff
        self.pieces: dict[str, Pieces] = {}
        self.recovery = Recovery(self.program, self.engine)
        self.session = self.engine.session()
        self.closest: Attempt | None = None  # of the attempts at recovery
        self.is_input = np.zeros(self.program.size, dtype=bool)
        for law in self.program.laws.values():
            self.is_input[law.x] = True

    def run(self, hints: Sequence[Floats]) -> None:
        search = self.search
        root = self.session.solve(outer(self.program, 3), self.clock)
        search.prove(root.bound, "the linear relaxation")
        for hint in hints:
            if root.x is not None and not search.is_over:
                known = hint[self.compacted.columns]
                self.descend(np.where(np.isnan(known), root.x, known), "an earlier setting")
        if self.closest is not None:
            self.switch(self.closest, 1)
        splits, everywhere = _FIRST_SPLITS, False
        while not search.is_over and (x := self.bound()) is not None:
            before = self.closest
            if attempt := self.descend(x, "the relaxation"):
                self.switch(attempt, _SWITCHES if self.closest is not before else 1)
            if search.is_over or self.tighten(x, everywhere):
                continue
            if not everywhere:
                everywhere = True
                if self.tighten(x, everywhere):
                    continue
            finer = refined(self.tight, self.pieces, x, splits)
            if finer is None:
                search.obstacle = "what is left open lies within the solvers' tolerances"
                return
            self.pieces, splits = finer, splits + 2

    def bound(self) -> Floats | None:
        """Solve the mixed-integer relaxation; its point, unless that ends the search."""
        search = self.search
        relaxed = piecewise(replace(self.tight, rows=strengthened(self.tight)), self.pieces)
        cutoff = search.cutoff
        effort = Effort(gap=search.gap / 20, cutoff=cutoff, lean=True)
        solution = solve_confirmed(self.engine, relaxed, self.clock, effort, search.bound)
        search.prove(solution.bound, "the mixed-integer relaxation")
        if solution.verdict is Verdict.STOPPED:
            search.obstacle = solution.message
        return None if search.is_over else solution.x

    def descend(self, start: Floats, source: str) -> Attempt | None:
        search = self.search
        attempt = self.recovery.descend(start, self.clock, search.enough)
        if attempt is not None and attempt.is_exact:
            search.offer(self.compacted.restore(attempt.x), attempt.objective, source)
        if attempt is not None and (self.closest is None or attempt.beats(self.closest)):
            self.closest = attempt
        return attempt

    def switch(self, attempt: Attempt, tries: int) -> None:
        """Free the binaries and descend again, while that helps."""
        binary = self.program.open_binaries
        for _ in range(tries if binary.any() else 0):
            x = None if self.search.is_over else self.recovery.switch(attempt.x, self.clock)
            if x is None or (x[: len(binary)].round() == attempt.x)[binary].all():
                return
            found = self.descend(x, "a change of setting")
            if found is None or not found.beats(attempt):
                return
            attempt = found

    def tighten(self, x: Floats, everywhere: bool) -> bool:
        """Rounds of tightening while they pay; whether the first one did."""
        paid = False
        clock = self.clock.share(max(5.0, self.clock.elapsed))
        while not clock.expired:
            targets, before = self._targets(x, everywhere), self.tight
            after = tighten(with_cutoff(before, self.search.cutoff), targets, self.session, clock)
            self.tight = before.within(after.lower, after.upper)
            left = (after.upper - after.lower)[targets] / (before.upper - before.lower)[targets]
            if (1 - left).sum() <= _WORTHWHILE * len(targets):
                break
            paid = True
        return paid

    def _targets(self, x: Floats, everywhere: bool) -> Indices:
        """Inputs of laws, then binaries; at first only those that hold recovery back."""
        tight = self.tight
        strain = np.zeros(tight.size) if self.closest is None else self.closest.strain
        chosen: Mask = tight.upper - tight.lower > 1e-4
        if not everywhere:
            chosen &= strain >= 0.01 * strain[self.is_input].max(initial=0)
        return np.concatenate(
            [np.flatnonzero(chosen & kind) for kind in (self.is_input, tight.binary)]
        )
