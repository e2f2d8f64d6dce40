"""A verified schedule by a local method, with its bound and its prices."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.model.joint.model import CONVEX_LAWS, exact_program, with_implied_rows
from pygasjl.model.joint.steady_settings import steady_settings
from pygasjl.network.gas import Gas
from pygasjl.network.joint import JointInstance
from pygasjl.optimise.local.history import History
from pygasjl.optimise.local.interior import nearby_point, prices
from pygasjl.optimise.local.rounding import Rounding
from pygasjl.optimise.local.sensitivity import sensitivity
from pygasjl.optimise.local.sequential_lp import SequentialLp, Stopped
from pygasjl.optimise.local.steering import Iteration, with_tight_big_m
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.polyhedral_bound import Bounding
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.solving.columns import comparable_prices
from pygasjl.solving.steps import Outcome, Point, VerifiedSearch, Work
from pygasjl.verification.joint import assess_joint

_J_PER_MWH = 3.6e9
_MANY_MODES = 60  # in one period


class ExactSolve:
    """The exact program of an instance, and the search for its optimum.

    Building one raises `Infeasible` if the limits alone rule out every schedule.
    """

    def __init__(self, joint: JointInstance, work: Work, by_simplex: bool = False) -> None:
        self._joint, self._by_simplex = joint, by_simplex
        self.model, self.program = exact_program(joint)
        self.search = VerifiedSearch(work, self.interpret)
        work.clock.check()
        self.implied = propagate(with_implied_rows(self.model, self.program), work.clock)
        work.clock.check()
        self._periods = self.model.periods_of(self.program)
        self._history, self._notes = History(), list[str]()
        self._priced: Floats | None = None
        self._prices: Mapping[str, Floats] | None = None

    @cached_property
    def bounding(self) -> Bounding:
        separate = self.model.cones.cuts
        return Bounding(self.implied, self._periods, separate, self.search, self._by_simplex)

    def interpret(self, x: Floats) -> Point:
        return Point.of(assess_joint, self._joint, self.model.tables(x))

    def by_linear_programs(self, start: Floats, by_milps: bool) -> Outcome:
        search, program = self.search, with_tight_big_m(self.program, self.implied)
        lp = SequentialLp(program, CONVEX_LAWS, start, search.engine, search.clock, self._history)
        iteration = Iteration(
            lp, self.model.aim, lambda x: search.offer(x, program.objective(x), "the iteration")
        )
        try:
            iteration.by_milps() if by_milps else iteration.by_linear_programs()
        except Stopped as stop:
            iteration.notes.append(str(stop))
        self._notes += iteration.notes
        self._price()
        self.bounding.improve()
        self.bounding.branch()
        return self._outcome(lp.x)

    def by_interior_points(
        self, start: Floats, program: Program | None = None, warm: bool = True
    ) -> Outcome:
        """`program` is the exact one with more binaries fixed, for the point alone.

        If `warm`, the relaxation's optimum is a second start.
        """
        search, bounding, program = self.search, self.bounding, program or self.program
        tight = with_tight_big_m(program, self.implied)
        rounding = Rounding(
            program, tight, self.model.aim, self._periods, CONVEX_LAWS, search, self._history
        )
        if tight.open_binaries[self.model.gas.switching.chosen[0]].sum() > _MANY_MODES:
            bounding.solve(search.clock)
            self._from_steady_flows(rounding)
        if search.x is None and not search.is_over:
            rounding.from_start(start)
        self._price()
        if not search.is_over:
            bounding.solve(search.clock)
        if warm and search.x is None and bounding.x is not None and not search.is_over:
            rounding.from_start(bounding.x)
        # Where rounding has cost little, the gap is the relaxation's, and the bound goes first.
        if not rounding.is_dear:
            bounding.improve()
        before = search.objective
        self._other_settings(rounding)
        if rounding.is_dear or search.objective < before:
            bounding.improve()
        self._price()
        return self._outcome(rounding.last_x)

    def _from_steady_flows(self, rounding: Rounding) -> None:
        model, search, x = self.model, self.search, self.bounding.x
        if x is None:
            return
        x = np.where(self.program.binary, model.aim(x, None), x)
        for start in steady_settings(model.gas, self.program, x, search):
            fixed = self.program.with_binaries_of(start)
            near = nearby_point(fixed, start, search.engine, search.clock)
            if near is not None and rounding.settle(start, near):
                return

    def _other_settings(self, rounding: Rounding) -> None:
        search, bounding = self.search, self.bounding
        proposed = bounding.branch()
        milp = bounding.for_branching() if bounding.is_large and rounding.is_dear else None
        if milp is not None and bounding.x is not None:
            proposed = None if search.is_over else rounding.roll(milp, bounding.x)
        if proposed is not None and not search.is_over:
            rounding.follow(proposed)
        if not search.is_over and (rounding.is_dear or not bounding.is_large):
            rounding.other_settings()

    def _price(self) -> None:
        """As soon as there is a point, since a time limit may end the search for a bound."""
        search, x, rows = self.search, self.search.x, self.model.balances
        if x is None or x is self._priced:
            return
        duals = prices(self.program, x, rows, search.engine, search.clock)
        if duals is None and not search.clock.expired and not self.bounding.is_large:
            by_tangents = sensitivity(self.program, x, rows, search.engine, search.clock)
            duals = None if by_tangents is None else by_tangents.rows
        self._priced, self._prices = x, None if duals is None else self.model.prices(duals)

    def _outcome(self, last: Floats | None) -> Outcome:
        """`last` is where the local method ended."""
        search, notes = self.search, self._notes
        if search.point is not None and self._prices is not None:
            search.point = _priced(search.point, self._prices, self.model.gas.joint.network.gas)
        elif search.point is not None:
            notes.append("the program for the prices was not solved")
        outcome = search.outcome(history=list(self._history), seconds_to_point=search.found_after)
        if outcome.bound == math.inf:
            return outcome
        if search.x is None and last is not None:
            worst = [str(r) for r in self.interpret(last).verification.worst[:3]]
            notes.append("no convergence; worst residuals: " + "; ".join(worst))
        elif search.x is None:
            notes.append("no schedule was found, and none is ruled out")
        elif not search.is_over:
            notes.append("the bound has stalled, and no other setting that was tried is cheaper")
        # A time limit takes over the message.
        return replace(outcome, message="; ".join(notes)).noting(notes=notes)


def _priced(point: Point, prices: Mapping[str, Floats], gas: Gas) -> Point:
    tables = dict(point.tables)
    per_kg = prices["nodes"]
    tables["nodes"] = tables["nodes"].with_columns(price=per_kg, **comparable_prices(per_kg, gas))
    if "buses" in tables:
        per_joule = prices["buses"]
        per_mwh = np.multiply(per_joule, _J_PER_MWH)
        tables["buses"] = tables["buses"].with_columns(price=per_joule, price_per_mwh=per_mwh)
    return replace(point, tables=tables)
