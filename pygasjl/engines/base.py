"""What the algorithms need of an engine."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.program.duality import dual_bound, refutes
from pygasjl.program.program import Program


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


@dataclass(frozen=True, eq=False)
class Effort:
    """When a search may stop, and where it may start."""

    gap: float = 1e-6
    nodes: int | None = None
    start: Floats | None = None  # NaN entries are for the solver to complete
    cutoff: float = math.inf  # INFEASIBLE then means that nothing is cheaper than this
    lean: bool = False  # one of many short searches: costly heuristics and restarts do not pay
    presolve: bool = True


class LinearSession(Protocol):
    """Solves one linear program after another, each from the last basis where the sizes allow."""

    def solve(self, program: Program, clock: Clock) -> Solution:
        """Binaries count as continuous. Bounds and verdicts come from the `checked_*` functions."""


class Engine(Protocol):
    def solve(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        """Any program, its laws and cones taken exactly."""

    def session(self) -> LinearSession: ...

    def versions(self) -> dict[str, str]:
        """The solvers in use, for the result file."""


def checked_optimum(program: Program, x: Floats, duals: Floats) -> Solution:
    """A linear program's solution, with the bound that its duals prove."""
    bound, reduced_costs = dual_bound(program, duals, program.cost)
    return Solution(Verdict.SOLVED, x, bound + program.offset, duals, reduced_costs)


def checked_refutation(program: Program, ray: Floats | None) -> Solution:
    """A linear program is infeasible only if the solver's ray proves it."""
    if (program.lower > program.upper + 1e-9).any() or (ray is not None and refutes(program, ray)):
        return Solution(Verdict.INFEASIBLE, bound=math.inf, duals=ray)
    return Solution(Verdict.STOPPED, message="the solver's claim of infeasibility has no proof")


def without_variables(program: Program) -> Solution:
    """Solvers disagree on programs in which nothing is left to choose."""
    if (program.rows.lower > 1e-7).any() or (program.rows.upper < -1e-7).any():
        return Solution(Verdict.INFEASIBLE, bound=math.inf)
    return checked_optimum(program, program.lower, program.rows.total(program.rows.matrix.data))
