"""The default engine: HiGHS for linear programs, and SCIP, imported on demand, for the rest."""

from collections.abc import Mapping
from types import ModuleType

from pygasjl.clock import Clock
from pygasjl.errors import InputError
from pygasjl.optimise.engines import highs
from pygasjl.optimise.engines.base import Effort, LinearSession, Solution
from pygasjl.optimise.engines.interior_points import WithInteriorPoints
from pygasjl.optimise.engines.options import harmless
from pygasjl.optimise.program.program import Program


class EmbeddedEngine(WithInteriorPoints):
    """An option with a slash in its name is SCIP's; any other is HiGHS's."""

    def __init__(self, options: Mapping[str, object] | None = None) -> None:
        options = options or {}
        super().__init__()
        self._versions["HiGHS"] = highs.version()
        for name, value in options.items():
            if not (self._scip() if "/" in name else highs).has_option(name, value):
                owner = "SCIP" if "/" in name else "HiGHS"
                raise InputError(f"solver option {name}={value!r} is not one that {owner} accepts")

        self._lp_options = {name: value for name, value in options.items() if "/" not in name}
        self._search_options = harmless(options)

    def _search(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        options = {k: v for k, v in self._search_options.items() if ("/" in k) != program.is_linear}
        if program.is_linear:
            return highs.solve_milp(program, clock, effort, options)
        solution: Solution = self._scip().solve_minlp(program, clock, effort, options)
        return solution

    def session(self) -> LinearSession:
        return highs.HighsSession(self._lp_options)

    def versions(self) -> dict[str, str]:
        return dict(self._versions)

    def _scip(self) -> ModuleType:
        from pygasjl.optimise.engines import scip

        self._versions.setdefault("SCIP", scip.version())
        return scip
