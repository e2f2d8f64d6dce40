"""The certified solve of the expansion problem.

A relaxation proposes the cheapest plan, and the certified steady solve tries to operate it. A plan
is cut off once that has settled it. Where it failed, the relaxation is made more exact.

No step looks at the clock, except to end the whole. So a longer run retraces a shorter one.
"""

import math
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import Infeasible
from pygasjl.model.reduction.reduce import keeping_needed_edges
from pygasjl.network.reading import Instance
from pygasjl.optimise.engines.base import Effort, Solution, Verdict
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.ranges.compact import strengthened
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.ranges.tighten import tighten, with_cutoff
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.search import Search
from pygasjl.problems.expansion.candidates import candidate_circuit
from pygasjl.problems.expansion.corridors import Corridors, corridors_of
from pygasjl.problems.expansion.layouts import LayoutModel, add_layouts
from pygasjl.problems.expansion.relaxation import (
    Detail,
    narrowed,
    near,
    refined,
    relaxed,
    with_open_switches_of,
)
from pygasjl.problems.expansion.tables import expansion_point
from pygasjl.problems.expansion.trial import closest_operation, operate
from pygasjl.rounding import MARGIN
from pygasjl.solving.steps import Outcome, Point, VerifiedSearch, Work

_WORK, _BOXES = 10_000_000, 10  # at first: nodes times rows for a relaxation, and for a plan
_WORTHWHILE = 0.1  # the share by which tightening must narrow its targets to earn another round
_MOST_PATIENCE = 2**14
_SPLITS = 3
_FIRST_WORK = 2_000_000  # nodes times rows: the first relaxation is too loose for a long search
_ROUNDS_PER_DIVE = 3
_NEIGHBOURHOODS = (0.15, 0.05, 0.015)  # shares of each flow's range
_DIVE_GAP, _DIVE_NODES = 2e-3, 200


def certified_expansion(instance: Instance, work: Work) -> Outcome:
    circuit, candidates = candidate_circuit(instance)
    return keeping_needed_edges(
        len(circuit.edges),
        lambda keep: _solve_reduced(instance, corridors_of(circuit, candidates, keep), work),
    )


def _solve_reduced(instance: Instance, corridors: Corridors, work: Work) -> Outcome:
    builder = Builder()
    model = add_layouts(builder, corridors, work.options["cuts"])

    def interpret(x: Floats) -> Point:
        point, built = corridors.expand(model.steady.point(x), x[model.chosen] > 0.5)
        return expansion_point(instance, point, built)

    search = VerifiedSearch(work, interpret)
    _Planner(model, builder.build(), search).run()
    return search.outcome()


class _Planner:
    def __init__(self, model: LayoutModel, program: Program, search: Search) -> None:
        self.model, self.search = model, search
        self.engine, self.clock, self.session = search.engine, search.clock, search.engine.session()
        self.wide = self._propagated(program)
        self.program = self.wide  # holds every plan that is untried and cheaper than the cutoff
        self.detail = Detail.none(len(model.steady.flow))
        self.undecided = math.inf  # the least cost of a plan that was cut off without a verdict
        self.is_easy = True  # so far no relaxation needed the solver's heuristics and restarts
        self.tightened_for: tuple[float, int] | None = None
        self.patience = 1.0  # a factor on the work of a step, which grows whenever that runs out

    def run(self) -> None:
        search, rounds = self.search, 0
        search.begin(self.program)
        search.prove(0.0, "the costs")
        try:
            while not search.is_over and self._round(rounds := rounds + 1):
                pass
        except Infeasible as proof:
            self._prove(search.cutoff, str(proof))

    def _round(self, number: int, presolve: bool = True) -> bool:
        """Whether there is more to try."""
        search, relaxation = self.search, self._relaxation(self.program, self.detail)
        solution = self._propose(relaxation, presolve, briefly=number == 1 and presolve)
        if solution is None:
            return False
        x, stopped = solution.x, solution.verdict is Verdict.STOPPED
        failed = x is not None and not self._try(x) and self.model.cost(x) < search.cutoff
        if search.is_over:
            return False
        if presolve and not stopped and not failed:  # only the confirmation is left
            return self._round(number, presolve=False)
        centre = search.x
        if x is not None and failed:
            centre, strained = closest_operation(self.model, self.wide, x, search)
            calm, splits = self._calmed(relaxation, x), 0 if stopped else _SPLITS
            self.detail = refined(self.model, self.detail, calm, strained, splits)
        if centre is None:  # perhaps there is no plan, and nothing shows where
            self.detail = replace(self.detail, exact=np.ones_like(self.detail.exact))
        if stopped or number % _ROUNDS_PER_DIVE == 1:
            while centre is not None and self._dive(centre):
                centre = search.x
        if not search.is_over:
            self._tighten()
        return True

    def _propose(self, relaxation: Program, presolve: bool, briefly: bool) -> Solution | None:
        """Solves the relaxation and records its bound. None if that ends the search."""
        search = self.search
        work = _FIRST_WORK if briefly else self.patience * _WORK
        nodes = 1 + int(work / (1 + len(relaxation.rows)))
        effort = Effort(search.gap / 10, nodes, None, search.cutoff, self.is_easy, presolve)
        solution = self.engine.solve(relaxation, self.clock, effort)
        bound, word = solution.bound, solution.word if presolve else ""
        # Presolve can cut off an optimum, so its bound is kept just short of closing the gap.
        # Engines check a claim of infeasibility themselves.
        if presolve and solution.verdict is not Verdict.INFEASIBLE:
            bound -= 1.01 * max(search.gap, MARGIN) * abs(bound) + 10 * search.negligible
        self._prove(bound, "the mixed-integer relaxation", word)
        if solution.verdict is Verdict.STOPPED:
            self.is_easy = False
            self.patience *= 1 if briefly else 2
            if self.patience > _MOST_PATIENCE:  # the solver fails, rather than runs out of nodes
                search.obstacle = solution.message
                return None
        return None if search.is_over or bound >= search.cutoff else solution

    def _prove(self, bound: float, source: str, word: str = "") -> None:
        self.search.prove(min(bound, self.undecided), source, word)

    def _try(self, x: Floats, briefly: bool = False) -> bool:
        """Whether the plan of `x` is now the best. Cuts it off unless the work ran out."""
        search, cost, improved = self.search, self.model.cost(x), False
        if cost < search.cutoff:
            boxes = 1 if briefly else int(self.patience * _BOXES)
            trial = operate(self.model, self.program, x, search, boxes)
            improved = trial.x is not None
            if not trial.is_settled and trial.is_over:
                self.patience *= 1 if briefly else 2
                return improved
            if not trial.is_settled:
                self.undecided, search.obstacle = min(self.undecided, cost), trial.obstacle
        self.program = self.model.without_plan(self.program, x)
        return improved

    def _dive(self, centre: Floats) -> bool:
        """Looks for a better plan among flows near `centre`, where the relaxation is accurate."""
        search, detail = self.search, self.detail.for_narrow_ranges(all_exact=not self.is_easy)
        start = self.program
        if not self.is_easy:
            start = with_open_switches_of(self.model, start, centre)
        for share in _NEIGHBOURHOODS:
            try:
                nearby = self._propagated(near(self.model, start, centre, share))
            except Infeasible:
                return False
            relaxation = self._relaxation(nearby, detail)
            effort = Effort(_DIVE_GAP, _DIVE_NODES, cutoff=search.cutoff, lean=self.is_easy)
            x = self.engine.solve(relaxation, self.clock, effort).x
            if x is None or self.model.cost(x) >= search.cutoff or search.is_over:
                return False
            if self._try(x, briefly=True):
                return True
            centre = self._calmed(relaxation, x)
        return False

    def _tighten(self) -> None:
        """The flows that hold plans back; all of them given a cutoff, or a hard relaxation."""
        search, before, exact = self.search, self.program, self.detail.exact
        situation = search.cutoff, int(exact.sum())
        if situation == self.tightened_for:
            return
        flows = self.model.steady.flow[exact | (search.x is not None or not self.is_easy)]
        relaxation = with_cutoff(self._relaxation(before, self.detail), search.cutoff)
        found = tighten(relaxation, flows, self.session, self.clock)
        after = before.within(found.lower[: before.size], found.upper[: before.size])
        self.program = self._propagated(after)
        was, now = ((p.upper - p.lower)[flows].sum() for p in (before, self.program))
        self.tightened_for = situation if now >= (1 - _WORTHWHILE) * was else None

    def _propagated(self, program: Program) -> Program:
        for _ in range(3):
            program = propagate(narrowed(self.model, program))
        return program

    def _relaxation(self, program: Program, detail: Detail) -> Program:
        rows = strengthened(program)
        rows = rows.take(np.isfinite(rows.lower) | np.isfinite(rows.upper))
        return outer(relaxed(self.model, replace(program, rows=rows), detail))

    def _calmed(self, relaxation: Program, x: Floats) -> Floats:
        """The point with the binaries of `x` that loses least energy: no needless throttling."""
        model, cost = self.model, np.zeros(relaxation.size)
        cost[model.drop] = x[model.flow] * np.isfinite(model.resistance(x))
        fixed = replace(relaxation.with_binaries_of(x), cost=cost)
        calm = self.engine.session().solve(fixed, self.clock).x
        return x if calm is None else calm
