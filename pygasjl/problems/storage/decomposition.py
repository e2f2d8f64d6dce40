"""The certified solve of a program whose parts are tied by a few linear rows.

Splitting the laws of all parts in one tree multiplies their sizes. Here the linking rows are priced
instead, each part is certified alone at those prices, and its bound returns to the relaxation of
the whole as a cut. Equal parts share their work.
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.errors import Infeasible
from pygasjl.optimise.engines.base import Effort, Verdict
from pygasjl.optimise.local.finder import PointFinder
from pygasjl.optimise.local.linearise import Linearisation
from pygasjl.optimise.local.recovery import Attempt
from pygasjl.optimise.program.parts import SHARED, Partition
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.proof.confirm import solve_confirmed
from pygasjl.optimise.ranges.compact import compact, strengthened
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.ranges.tighten import tighten
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import QuietSearch, Search
from pygasjl.problems.storage.assembly import Assembly
from pygasjl.problems.storage.part_cuts import CutRound, kinds_of

_HARD_PART = 60  # binaries
_FIRST_ALLOWANCE = 4.0  # seconds for one part
_WIDEST_GAP = 0.2  # stands for a gap that is wider or unknown
_SLACK_PRICE, _STEP_PRICE = 1e3, 1e-5  # for the linear program whose duals are the prices
_WINDOW, _LOOK_AHEAD = 12, 4  # parts
_PATIENCE = 3  # rounds of cuts in a row that may leave the gap as it is


def certify_by_parts(program: Program, owner: Indices, search: Search) -> None:
    """As `certify`. `owner` gives the part of each variable, or `SHARED`."""
    search.begin(program)
    try:
        if program.binary.sum() > _HARD_PART * (owner.max() + 1):
            assembly = Assembly(Partition(propagate(program, search.clock), owner), search)
            assembly.run()
            program = program.with_rows(*assembly.cuts)
        if not search.is_over:
            _Coordinator(program, owner, search).run()
    except Infeasible as proof:
        search.prove(search.cutoff, str(proof))


class _Coordinator:
    def __init__(self, program: Program, owner: Indices, search: Search) -> None:
        self.search, self.engine, self.clock = search, search.engine, search.clock
        self.compacted = compact(propagate(program, self.clock))

        self.program = self.compacted.program
        self.partition = Partition(self.program, owner[self.compacted.columns])
        self.kinds = kinds_of(self.partition, self.clock)
        self.tight = self.program  # with the parts' tightened ranges and their cuts
        self.finder = PointFinder(self.compacted, search)
        self.allowance, self.solves = _FIRST_ALLOWANCE, len(self.kinds)  # as in the last round

    def run(self) -> None:
        self.tighten_parts()
        if self.search.is_over:
            return
        if self.partition.owner.max(initial=0) >= 3 * _WINDOW:
            self.roll()
        self.close_gap()

    def close_gap(self, any_point: bool = False) -> None:
        search = self.search
        idle, last_gap = 0, np.inf
        while not search.is_over and (x := self.bound(needs_proof=not any_point)) is not None:
            attempt = self.improve(x)
            if any_point and search.x is not None:
                return
            gap = search.gap_left
            idle, last_gap = idle + 1 if gap > 0.99 * last_gap else 0, gap
            if not search.is_over and (idle > _PATIENCE or not self.cut_off(x, attempt)):
                self.split_whole()
                return

    def roll(self) -> None:
        """A first point for a long row of parts: a window at a time, along the relaxation."""
        search, owner = self.search, self.partition.owner
        root = self.engine.session().solve(outer(self.tight, 2), self.clock)
        search.prove(root.bound, "the linear relaxation")
        if root.x is None:
            return
        x, partition = root.x, Partition(self.tight, owner)
        for first in range(0, owner.max() + 1 - _LOOK_AHEAD, _WINDOW):
            for loose in (False, True):
                window = partition.window(first, first + _WINDOW + _LOOK_AHEAD, x, loose)
                inner = QuietSearch(self.engine, self.clock, search.gap, lambda _: True)
                with suppress(Infeasible):  # of this window only, given the rest
                    _Coordinator(window, owner, inner).close_gap(any_point=True)
                if inner.x is not None:
                    break
            if inner.x is None:
                return
            x = inner.x
        self.finder.offer(x, "a rolling horizon")

    def relaxation(self) -> Program:
        return outer(replace(self.tight, rows=strengthened(self.tight)))

    def accuracy(self, share: float) -> float:
        """A step need only be accurate to a share of the gap that is left."""
        search = self.search
        left = min(search.gap_left, _WIDEST_GAP)
        return max(search.gap / 4, share * left)

    def bound(self, needs_proof: bool) -> Floats | None:
        """Solve the mixed-integer relaxation; its point, unless that ends the search."""
        search, relaxed = self.search, self.relaxation()
        if needs_proof:  # often as good a bound, and then the next needs no confirming
            root = self.engine.session().solve(relaxed, self.clock.share(self.clock.remaining / 4))
            search.prove(root.bound, "the linear relaxation")
            if search.is_over:
                return None
        effort = Effort(gap=self.accuracy(0.02), cutoff=search.cutoff, lean=True)
        for share in (0.5, 1.0):  # time is kept for recovery, unless there is nothing to recover
            clock = self.clock.share(share * self.clock.remaining)
            known = search.strongest(checked_only=True).bound if needs_proof else np.inf
            solution = solve_confirmed(self.engine, relaxed, clock, effort, known)
            search.prove(solution.bound, "the mixed-integer relaxation", solution.word)
            if solution.x is not None or search.is_over:
                break
        if solution.verdict is Verdict.STOPPED:
            search.obstacle = solution.message
        return None if search.is_over else solution.x

    def improve(self, x: Floats) -> Attempt | None:
        """Recover from `x`, and try other settings for as long as that leads."""
        finder = self.finder
        if (attempt := finder.descend(x, "the relaxation")) is None:
            return None
        others = finder.better_settings(attempt, share=0.25)
        while (finder.best is None or finder.best is attempt.x) and (found := next(others, None)):
            attempt = found
        return attempt

    def tighten_parts(self) -> None:
        lower, upper = self.tight.lower.copy(), self.tight.upper.copy()
        clock, session = self.clock.share(self.clock.remaining / 4), self.engine.session()
        for kind in self.kinds:
            part = kind.program
            inputs = np.flatnonzero(part.is_law_input)
            targets = np.append(np.flatnonzero(part.open_binaries), inputs).astype(np.intp)
            kind.program = tighten(part, targets, session, clock)
            lower[kind.columns], upper[kind.columns] = kind.program.lower, kind.program.upper
        self.tight = propagate(self.tight.within(lower, upper), self.clock)

    def cut_off(self, x: Floats, attempt: Attempt | None) -> bool:
        """Cuts at a local optimum's prices, or else at those of `x`; whether to come back."""
        search, x = self.search, x[: self.program.size]
        scale = abs(search.bound if self.finder.best is None else search.objective) or 1.0
        count = max(1, sum(len(kind.columns) for kind in self.kinds))
        tolerance = max(self.accuracy(0.1) * scale / count, search.negligible)
        nearest = attempt.x if attempt and self.finder.best is None else self.finder.best
        for local in [None] if nearest is None else [nearest, None]:
            if (prices := self.prices(x, local)) is None:
                continue
            clock = self.clock.share(0.8 * self.clock.remaining)
            allowance = min(self.allowance, clock.remaining / max(2, self.solves))
            work, start = CutRound(self.engine, clock, len(x), tolerance, allowance), x.copy()
            for kind in self.kinds:
                for columns in kind.columns:
                    known = None if self.finder.best is None else self.finder.best[columns]
                    start[columns] = work.examine(kind, prices[columns], x[columns], known)
            self.allowance *= 2 if work.unfinished else 1
            self.solves = len(work.solved)
            self.tight = self.tight.with_rows(*work.cuts)
            if work.cuts:
                self.finder.descend(start, "the periods' own optima")
            if work.unfinished or work.removes(x):
                return True
        return False

    def prices(self, x: Floats, local: Floats | None) -> Floats | None:
        """The costs, with what the linking rows add to those of the continuous variables."""
        program, unit = self.program, 1.0
        if local is None:
            linear = self.relaxation()
        else:
            tangents, x = Linearisation(program), local
            linear, unit = tangents.around(x, _SLACK_PRICE, _STEP_PRICE), tangents.cost_unit
        linear = linear.with_binaries_of(x)
        duals = self.engine.session().solve(linear, self.clock).duals
        if duals is None:
            return None
        links = np.where(self.partition.row_owner == SHARED, duals[: len(program.rows)], 0.0)
        added: Floats = -unit * (program.rows.matrix.T @ links)
        return program.cost + np.where(program.binary, 0.0, added)

    def split_whole(self) -> None:
        """What prices cannot close is left to the general method, with the cuts in hand."""
        search = self.search

        accept = partial(self.finder.offer, source="splitting")
        inner = QuietSearch(self.engine, self.clock, search.gap, accept)
        if self.finder.best is not None:
            inner.x, inner.objective = self.finder.best, search.objective
        inner.prove(*search.strongest(checked_only=True))
        certify(self.tight, inner)
        search.prove(*inner.strongest())
        search.obstacle = inner.obstacle
