"""A verified schedule by sequential linear programming, with its bound and its prices."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.model.joint.model import CONVEX_LAWS, exact_program, with_implied_rows
from pygasjl.network.joint import JointInstance
from pygasjl.optimise.local.sequential_lp import SequentialLp, Stopped
from pygasjl.optimise.local.steering import Iteration, with_tight_big_m
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.polyhedral_bound import Bounding
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.solving.steps import Outcome, Point, VerifiedSearch, Work
from pygasjl.verification.joint import assess_joint

_LEAST_BOUNDING_SECONDS = 2.0
_WIDE_GAP, _WIDE_GAP_SECONDS = 2e-3, 30.0
_J_PER_MWH = 3.6e9


class ExactSolve:
    """The exact program of an instance, and the search for its optimum.

    Building one raises `Infeasible` if the limits alone rule out every schedule.
    """

    def __init__(self, joint: JointInstance, work: Work) -> None:
        self._joint = joint
        self.model, self.program = exact_program(joint)
        self.search = VerifiedSearch(work, self.interpret)
        self.implied = propagate(with_implied_rows(self.model, self.program))
        self.bounding = Bounding(self.implied, self.model.cones.cuts, self.search)

    def interpret(self, x: Floats) -> Point:
        return Point.of(assess_joint, self._joint, self.model.tables(x))

    def tightened(self) -> Program:
        return with_tight_big_m(self.program, self.implied)

    def iterate(
        self, program: Program, start: Floats, by_milps: bool = False, thorough: bool = False
    ) -> Outcome:
        """`program` is `tightened()`, perhaps with more binaries fixed.

        If `thorough`, the bound gets all the time that is left.
        """
        search, clock = self.search, self.search.clock
        lp = SequentialLp(program, CONVEX_LAWS, start, search.engine, clock)
        iteration = Iteration(
            lp, self.model.aim, lambda x: search.offer(x, program.objective(x), "the iteration")
        )
        try:
            iteration.by_milps() if by_milps else iteration.by_linear_programs()
        except Stopped as stop:
            iteration.notes.append(str(stop))
        details: dict[str, Any] = {"history": lp.history, "seconds_to_point": None}
        worth = None
        if search.x is not None and search.point is not None:
            details["seconds_to_point"] = clock.elapsed
            duals = lp.duals(search.x, self.program, clock)
            if duals is None:
                iteration.notes.append("the linear program for the prices was not solved")
            else:
                search.point = _priced(search.point, self.model.prices(duals))
                worth = lp.law_duals(duals)
        self._raise_bound(worth, thorough)
        outcome = search.outcome(**details)
        if outcome.bound == math.inf:
            return outcome
        if search.x is None:
            worst = [str(r) for r in self.interpret(lp.x).verification.worst[:3]]
            iteration.notes.append("no convergence; worst residuals: " + "; ".join(worst))
        details["notes"] = iteration.notes  # a time limit takes over the message
        return replace(outcome, message="; ".join(iteration.notes), details=details)

    def _raise_bound(self, worth: Floats | None, thorough: bool) -> None:
        """Usually it gets as long as the point took, and longer for a wide gap."""
        clock, gap = self.search.clock, self.search.gap
        if thorough:
            self.bounding.improve(clock, gap, worth)
            return
        usual = clock.share(max(clock.elapsed, _LEAST_BOUNDING_SECONDS))
        self.bounding.improve(clock.share(usual.remaining + _WIDE_GAP_SECONDS), _WIDE_GAP, worth)
        self.bounding.improve(usual, gap, worth)


def _priced(point: Point, prices: Mapping[str, Floats]) -> Point:
    tables = dict(point.tables)
    tables["nodes"] = tables["nodes"].with_columns(price=prices["nodes"])
    if "buses" in tables:
        per_joule = prices["buses"]
        per_mwh = np.multiply(per_joule, _J_PER_MWH)
        tables["buses"] = tables["buses"].with_columns(price=per_joule, price_per_mwh=per_mwh)
    return replace(point, tables=tables)
