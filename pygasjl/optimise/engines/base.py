"""What the algorithms need of an engine, and the checks that every solver's answer passes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.optimise.program.duality import dual_bound, refutes
from pygasjl.optimise.program.program import Program
from pygasjl.rounding import LARGE, MARGIN, conflicts, uncrossed


class Verdict(Enum):
    SOLVED = auto()  # to the gap asked for
    INFEASIBLE = auto()
    STOPPED = auto()  # at a limit, or by a failure; a point and a bound may still be there


@dataclass(frozen=True, eq=False)
class Solution:
    verdict: Verdict
    x: Floats | None = None
    bound: float = -math.inf
    duals: Floats | None = None  # of a linear program: by row, the cost of raising its sides
    reduced_costs: Floats | None = None
    message: str = ""
    word: str = ""  # the solver on whose word alone the bound rests; empty if it has been checked
    is_eased: bool = False  # the rows hold only to within the margin


@dataclass(frozen=True, eq=False)
class Effort:
    """When a search may stop, and where it may start."""

    gap: float = 1e-6
    nodes: int | None = None
    start: Floats | None = None  # NaN entries are for the solver to complete
    cutoff: float = math.inf  # INFEASIBLE then means that nothing is cheaper than this
    lean: bool = False  # one of many short searches: costly heuristics and restarts do not pay
    presolve: bool = True


OUT_OF_TIME = Solution(Verdict.STOPPED, message="time limit")
_UNPROVED = Solution(Verdict.STOPPED, message="the solver's claim of infeasibility has no proof")
_TOO_LARGE = "the model's numbers are too far apart for a solver's claims to count"


class LinearSession(ABC):
    """Solves one linear program after another, each from the last basis where the sizes allow."""

    is_network = False

    def for_a_network(self) -> Self:
        """A hint: in one period the bases are nearly trees, and most costs are 0."""
        self.is_network = True
        return self

    def solve(self, program: Program, clock: Clock) -> Solution:
        """Binaries count as continuous."""
        if not program.size:  # solvers disagree on these
            if conflicts(program.rows.lower, 0.0).any() or conflicts(0.0, program.rows.upper).any():
                return Solution(Verdict.INFEASIBLE, bound=math.inf)
            return checked_optimum(program, program.lower, np.zeros(len(program.rows)))
        if (program.lower > program.upper).any():
            if conflicts(program.lower, program.upper).any():
                return Solution(Verdict.INFEASIBLE, bound=math.inf)
            program = program.within(*uncrossed(program.lower, program.upper))
        solution = OUT_OF_TIME if clock.expired else self._solve(program, clock)
        if solution is not _UNPROVED or clock.expired:
            return solution
        # The conflict may lie within the margin. Then the eased rows have a point and a bound.
        rows = program.rows
        eased = replace(rows, lower=rows.lower - MARGIN, upper=rows.upper + MARGIN)
        return replace(self._solve(replace(program, rows=eased), clock), is_eased=True)

    @abstractmethod
    def _solve(self, program: Program, clock: Clock) -> Solution:
        """Bounds and verdicts come from `checked_optimum` and `checked_refutation`."""


class Engine(ABC):
    def solve(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        """Any program, its laws and cones taken exactly."""
        if clock.expired:
            return OUT_OF_TIME
        if conflicts(program.lower, program.upper).any():
            return Solution(Verdict.INFEASIBLE, bound=effort.cutoff)
        # A solver's tolerances on costs are absolute, so small costs are scaled up for it.
        largest = float(np.abs(program.cost).max(initial=0))
        unit = 2.0 ** math.floor(math.log2(largest)) if 0 < largest < 1 else 1.0
        scaled = replace(
            program.within(*uncrossed(program.lower, program.upper)),
            cost=program.cost / unit,
            offset=program.offset / unit,
        )
        solution = self._solve(scaled, clock, replace(effort, cutoff=effort.cutoff / unit))
        return replace(solution, bound=unit * solution.bound, duals=None, reduced_costs=None)

    def _solve(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        if program.is_linear and not program.open_binaries.any():
            solution = self.session().solve(program, clock)
            if solution.bound > effort.cutoff:
                return Solution(Verdict.INFEASIBLE, bound=effort.cutoff)
            return solution
        stated = program.without_negligible_terms()
        solution = doubting_infeasibility(
            lambda effort: self._search(stated, clock, effort), effort, program.is_linear
        )
        if np.abs(stated.rows.matrix.data).max(initial=0) > LARGE:
            return Solution(Verdict.STOPPED, solution.x, message=_TOO_LARGE)
        return solution

    @abstractmethod
    def _search(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        """One run of a solver, with the user's harmless options. Its `word` names the solver."""

    @abstractmethod
    def session(self) -> LinearSession: ...

    @abstractmethod
    def large_session(self) -> LinearSession:
        """For programs too large for the simplex method. Its points need not be vertices."""

    def descend(
        self, program: Program, start: Floats, clock: Clock, options: Mapping[str, object]
    ) -> Solution:
        """A local optimum, or else the last iterate: never a bound, nor a verdict of infeasibility.

        The program has no binaries or cones. The options are Ipopt's.
        """
        if clock.expired:
            return OUT_OF_TIME
        if (program.lower == program.upper).all():
            return Solution(Verdict.SOLVED, program.lower, duals=np.zeros(len(program.rows)))
        return self._descend(program, start, clock, options)

    @abstractmethod
    def _descend(
        self, program: Program, start: Floats, clock: Clock, options: Mapping[str, object]
    ) -> Solution: ...

    @abstractmethod
    def versions(self) -> dict[str, str]:
        """The solvers in use, for the result file."""


def doubting_infeasibility(
    search: Callable[[Effort], Solution], effort: Effort, is_linear: bool
) -> Solution:
    """Presolve is where false claims come from, so that of a MILP must survive without it."""
    first = search(effort)
    if first.verdict is not Verdict.INFEASIBLE or not (is_linear and effort.presolve):
        return first
    second = search(replace(effort, presolve=False))
    return replace(second, word="") if second.verdict is Verdict.INFEASIBLE else second


def checked_optimum(program: Program, x: Floats, duals: Floats) -> Solution:
    """A linear program's solution, with the bound that its duals prove."""
    bound, reduced_costs = dual_bound(program, duals, program.cost)
    return Solution(Verdict.SOLVED, x, bound + program.offset, duals, reduced_costs)


def checked_refutation(program: Program, ray: Floats | None) -> Solution:
    """A linear program is infeasible only if the solver's ray proves it."""
    if ray is not None and refutes(program, ray):
        return Solution(Verdict.INFEASIBLE, bound=math.inf, duals=ray)
    return _UNPROVED
