"""The certified solve of any program: tighten, bound, recover, refine."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, islice

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.errors import Infeasible
from pygasjl.optimise.engines.base import Effort, LinearSession, Solution, Verdict
from pygasjl.optimise.local.finder import PointFinder
from pygasjl.optimise.local.recovery import Attempt
from pygasjl.optimise.local.scout import Scout
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.confirm import solve_confirmed
from pygasjl.optimise.proof.splitting import halves
from pygasjl.optimise.ranges.compact import compact, strengthened
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.ranges.tighten import tighten, with_cutoff
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import Search
from pygasjl.rounding import MARGIN

_SWITCHES, _LUCKY_BOXES, _ROUNDS = 4, 30, 8
_WITHIN_TOLERANCES = "what is left open lies within the solvers' tolerances"
_WORTHWHILE = 0.1  # the share by which a round must narrow its targets to earn another
_LARGE = 1000  # variables, from which alternating steps are cheaper than a mixed-integer search
_STEPS_A_BOX = 10
_STRAINS = (1e-2, 1e-6, 0.0)  # the least relative strain of a target for tightening, in turn


def certify(
    program: Program,
    search: Search,
    hints: Sequence[Floats] | None = None,
    state: Indices | None = None,
) -> None:
    """Works on `search` until it is settled or its clock expires.

    Each hint is a point, NaN where unknown, whose binaries are worth trying first.
    The inputs of every law must have finite bounds once propagated. `state` is a `PointFinder`'s.
    """
    search.begin(program)
    try:
        certifier = _Certifier(program, search, state)
    except Infeasible as proof:
        search.prove(math.inf, str(proof))
    else:
        certifier.run(hints or ())


@dataclass(order=True)
class _Box:
    """A part of the search space. Together the boxes hold every point cheaper than the cutoff."""

    bound: float
    depth: int  # counts down, so that among equal bounds the search dives
    program: Program = field(compare=False)
    strain: Floats = field(compare=False)
    reach: int = field(default=0, compare=False)  # among the `_STRAINS`

    @property
    def is_root(self) -> bool:
        return not self.depth


class _Certifier:
    def __init__(self, program: Program, search: Search, state: Indices | None) -> None:
        self.search, self.engine, self.clock = search, search.engine, search.clock
        self.compacted = compact(propagate(program))
        self.program = self.compacted.program
        self.finder = PointFinder(self.compacted, search, state)
        self.scout = Scout(self.finder, self.program, search)
        self.is_large = self.program.size > _LARGE
        # Laws of several inputs, as machines have, make alternating steps slow and unsure.
        self.has_only_curves = all(len(law.x) == 1 for law in self.program.laws.values())
        self.boxes: list[_Box] = []  # a heap
        self.abandoned = math.inf  # the least bound of a box on which nothing more can be done
        self.is_input = self.program.is_law_input

    @cached_property
    def session(self) -> LinearSession:
        return self.engine.session().for_a_network()

    def run(self, hints: Sequence[Floats]) -> None:
        search, may_aim = self.search, self.has_only_curves and not self.is_large
        if may_aim:
            self.scout.aim()  # at a bound that the caller knew, which saves the relaxation
            if search.is_settled:
                return
        root = self.session.solve(outer(self.program, 3), self.clock)
        search.prove(root.bound, "the linear relaxation")
        unhinted = self.finder.closest
        for hint in hints:
            if root.x is not None and not search.is_over:
                known = hint[self.compacted.columns]
                self.finder.descend(np.where(np.isnan(known), root.x, known), "an earlier setting")
        strain = np.zeros(self.program.size)
        if self.is_large:
            strain += self.scout.head_start(aim=self.has_only_curves)
        elif may_aim:
            self.scout.aim()
        if self.finder.closest is not None and not self.is_large:
            self.switch(self.finder.closest, 1)
            if hints and search.x is None:  # they have failed, and their strain would mislead
                self.finder.closest = unhinted
        known_bound = search.strongest(checked_only=True).bound
        self.boxes.append(_Box(known_bound, 0, self.program, strain))
        costs = np.abs(self.program.cost)
        hair = MARGIN * costs[costs > 0].min(initial=costs.max(initial=0))
        for done in count():
            if not self.boxes or search.is_over:
                break
            # Boxes that differ by less than a conflict are ruled out only by luck.
            if done > _LUCKY_BOXES and search.objective - search.bound <= hair:
                search.obstacle = _WITHIN_TOLERANCES
                break
            try:
                self.work_on(heapq.heappop(self.boxes))
            except Infeasible as proof:
                self.publish(str(proof))
            search.boxes_left -= 1

    def publish(self, source: str, in_hand: float = math.inf, word: str = "") -> None:
        least = [box.bound for box in self.boxes[:1]]
        self.search.prove(min(self.abandoned, self.search.cutoff, in_hand, *least), source, word)

    def work_on(self, box: _Box) -> None:
        """Bound and recover once, then put back a tighter box or its halves."""
        search = self.search
        if box.bound >= search.cutoff:
            raise Infeasible("the mixed-integer relaxation")
        if not box.is_root or (self.is_large and not box.reach):
            self.tighten(box)
        relaxed, before = self.bound(box), self.finder.closest
        x = relaxed.x
        if x is None or search.is_over:
            return
        if attempt := self.finder.descend(x, "the relaxation"):
            box.strain = attempt.strain
            if self.finder.closest is not before:
                self.switch(attempt, _SWITCHES)
            elif box.is_root and (search.x is not None or not box.reach):
                self.switch(attempt, 1)
        if self.is_large:
            self.scout.go_on()
        elif search.x is None and not box.is_root and self.has_only_curves:
            self.scout.go_on(_STEPS_A_BOX)
        if search.is_over:
            return
        if box.bound >= search.cutoff:
            raise Infeasible("the mixed-integer relaxation")
        if box.is_root and self.tighten_further(box):
            heapq.heappush(self.boxes, box)
        elif not relaxed.is_eased and (parts := halves(box.program, x, self.strain_of(box))):
            for part in parts:
                heapq.heappush(self.boxes, _Box(box.bound, box.depth - 1, part, box.strain))
        else:
            self.abandon(box, _WITHIN_TOLERANCES)

    def abandon(self, box: _Box, reason: str) -> None:
        self.abandoned, self.search.obstacle = min(self.abandoned, box.bound), reason

    def bound(self, box: _Box) -> Solution:
        """Solve the mixed-integer relaxation of the box."""
        search = self.search
        relaxed = outer(replace(box.program, rows=strengthened(box.program)))
        effort = Effort(gap=search.gap / 20, cutoff=search.cutoff, lean=True)
        solution = solve_confirmed(self.engine, relaxed, self.clock, effort, box.bound)
        if solution.verdict is Verdict.INFEASIBLE:
            raise Infeasible("the mixed-integer relaxation")
        box.bound = max(box.bound, solution.bound)
        self.publish("the mixed-integer relaxation", box.bound, solution.word)
        if solution.x is None:
            self.abandon(box, solution.message)
        return solution

    def switch(self, attempt: Attempt, tries: int) -> None:
        list(islice(self.finder.better_settings(attempt), tries))

    def tighten_further(self, box: _Box) -> bool:
        """First where recovery is held back, and ever more widely once that no longer pays."""
        if self.is_large and self.search.x is not None:
            box.reach = max(box.reach, 1)  # each narrow round earns a search, for little gain
        while not self.tighten(box):
            if box.reach == len(_STRAINS) - 1:
                return False
            box.reach = box.reach + 1 if self.is_large else len(_STRAINS) - 1
        return True

    def tighten(self, box: _Box) -> bool:
        """Rounds of tightening while they pay; whether the first one did."""
        paid, clock = False, self.clock
        for _ in range(_ROUNDS):
            targets, before = self.targets(box), box.program
            after = tighten(with_cutoff(before, self.search.cutoff), targets, self.session, clock)
            box.program = before.within(after.lower, after.upper)
            left = (after.upper - after.lower)[targets] / (before.upper - before.lower)[targets]
            if (1 - left).sum() <= _WORTHWHILE * len(targets) or clock.expired:
                break
            paid = True
        return paid

    def strain_of(self, box: _Box) -> Floats:
        """Relative to the most strained input, in the box's own attempt or the best one."""
        strains = (
            [box.strain]
            if self.finder.closest is None
            else [box.strain, self.finder.closest.strain]
        )
        relative: Floats = np.max(
            [s / (s[self.is_input].max(initial=0) + 1e-12) for s in strains], axis=0
        )
        return relative

    def targets(self, box: _Box) -> Indices:
        """Inputs of laws, then binaries."""
        program = box.program
        chosen = program.upper - program.lower > 1e-4
        chosen &= self.strain_of(box) >= _STRAINS[box.reach]
        return np.concatenate(
            [np.flatnonzero(chosen & kind) for kind in (self.is_input, program.binary)]
        )
