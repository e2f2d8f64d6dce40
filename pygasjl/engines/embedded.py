"""The default engine: HiGHS for linear programs, SCIP for the rest."""

from collections.abc import Mapping
from dataclasses import replace
from types import ModuleType

from pygasjl.clock import Clock
from pygasjl.engines import highs
from pygasjl.engines.base import Effort, LinearSession, Solution, Verdict
from pygasjl.errors import InputError
from pygasjl.program.program import Program


class EmbeddedEngine:
    """An option with a slash in its name is SCIP's; any other is HiGHS's."""

    def __init__(self, options: Mapping[str, object] | None = None) -> None:
        options = options or {}
        self._highs_options = {name: value for name, value in options.items() if "/" not in name}
        self._scip_options = {name: value for name, value in options.items() if "/" in name}
        self._versions = {"HiGHS": highs.version()}
        for name, value in options.items():
            if not (self._scip() if "/" in name else highs).has_option(name, value):
                owner = "SCIP" if "/" in name else "HiGHS"
                raise InputError(f"solver option {name}={value!r} is not one that {owner} accepts")

    def solve(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        if clock.expired:
            return Solution(Verdict.STOPPED, message="time limit")
        if (program.lower > program.upper).any():
            return Solution(Verdict.INFEASIBLE, bound=effort.cutoff)
        if not program.is_linear:
            solution: Solution = self._scip().solve_minlp(
                program, clock, effort, self._scip_options
            )
            return solution
        if program.open_binaries.any():
            return highs.solve_milp(program, clock, effort, self._highs_options)
        solution = self.session().solve(program, clock)
        if solution.bound > effort.cutoff:
            return replace(solution, verdict=Verdict.INFEASIBLE, x=None, bound=effort.cutoff)
        return solution

    def session(self) -> LinearSession:
        return highs.HighsSession(self._highs_options)

    def versions(self) -> dict[str, str]:
        return dict(self._versions)

    def _scip(self) -> ModuleType:
        from pygasjl.engines import scip  # slow to import, and the default method does without

        self._versions.setdefault("SCIP", scip.version())
        return scip
