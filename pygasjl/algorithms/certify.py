"""The certified solve of any program: tighten, bound, recover, refine."""

from dataclasses import replace

import numpy as np

from pygasjl.algorithms.compact import compact, strengthened
from pygasjl.algorithms.propagate import propagate
from pygasjl.algorithms.recover import Recovery
from pygasjl.algorithms.refine import refined
from pygasjl.algorithms.search import Search
from pygasjl.algorithms.tighten import tighten, with_cutoff
from pygasjl.arrays import Floats
from pygasjl.engines.base import Effort, Verdict
from pygasjl.errors import Infeasible
from pygasjl.program.program import Program
from pygasjl.relaxations.outer import outer
from pygasjl.relaxations.piecewise import Pieces, piecewise


def certify(program: Program, search: Search, hints: list[Floats] | None = None) -> None:
    """Works on `search` until it is settled or its clock expires.

    Each hint is a point, NaN where unknown, whose binaries are worth trying first.
    The inputs of every law must have finite bounds once propagated.
    """
    try:
        _Certifier(program, search).run(hints or [])
    except Infeasible as proof:
        search.prove(search.cutoff, str(proof))


class _Certifier:
    def __init__(self, program: Program, search: Search) -> None:
        self.search, self.engine, self.clock = search, search.engine, search.clock
        self.compacted = compact(propagate(program))
        self.program = self.compacted.program
        self.recovery = Recovery(self.program, self.engine)

    def run(self, hints: list[Floats]) -> None:
        search = self.search
        root = self.engine.session().solve(outer(self.program), self.clock)
        search.prove(root.bound, "the linear relaxation")
        for hint in hints:
            if root.x is not None and not search.is_over:
                known = hint[self.compacted.columns]
                self.recover(np.where(np.isnan(known), root.x, known), "a hint", switches=0)
        tight, count = self.program, 10
        pieces: dict[str, Pieces] = {}
        while not search.is_over:
            relaxed = piecewise(replace(tight, rows=strengthened(tight)), pieces)
            effort = Effort(gap=search.gap / 10, cutoff=search.cutoff)
            solution = self.engine.solve(relaxed, self.clock, effort)
            search.prove(solution.bound, "the mixed-integer relaxation")
            if solution.x is None:
                if solution.verdict is Verdict.STOPPED:
                    search.obstacle = solution.message
                return
            self.recover(solution.x, "the relaxation", switches=2)
            if search.is_over:
                return
            finer = refined(tight, pieces, solution.x, count)
            if finer is None:
                search.obstacle = "the relaxation's optimum obeys the laws but fails verification"
                return
            pieces, count = finer, count + 2
            inputs = np.unique(np.concatenate([law.x.ravel() for law in tight.laws.values()]))
            limited = with_cutoff(tight, search.cutoff)
            narrowed = tighten(
                limited, inputs, self.engine.session(), self.clock.share(self.clock.elapsed)
            )
            tight = tight.within(narrowed.lower, narrowed.upper)

    def recover(self, start: Floats | None, source: str, switches: int) -> None:
        search = self.search
        for left in range(switches, -1, -1):
            attempt = (
                None if start is None else self.recovery.descend(start, self.clock, search.enough)
            )
            if attempt is None:
                return
            if attempt.is_exact:
                search.offer(
                    self.compacted.restore(attempt.x), self.program.objective(attempt.x), source
                )
            if not left or search.is_over or not self.program.open_binaries.any():
                return
            start = self.recovery.switch(attempt.x, self.clock, 0.01)
