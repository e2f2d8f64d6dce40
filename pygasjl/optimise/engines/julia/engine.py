"""Programs and steady models on JuMP's solvers."""

import ctypes
import itertools
import math
import weakref
from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, NamedTuple

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import InputError, unknown
from pygasjl.optimise.engines.base import (
    OUT_OF_TIME,
    Effort,
    LinearSession,
    Solution,
    Verdict,
    checked_optimum,
    checked_refutation,
)
from pygasjl.optimise.engines.interior_points import WithInteriorPoints
from pygasjl.optimise.engines.julia.marshal import effort_packet, options_packet, program_packet
from pygasjl.optimise.engines.julia.packet import Packet
from pygasjl.optimise.engines.julia.runtime import Runtime, runtime
from pygasjl.optimise.engines.options import harmless
from pygasjl.optimise.program.program import Program

DEFAULT_SOLVERS = ("HiGHS", "SCIP")

_StopCallback = ctypes.CFUNCTYPE(ctypes.c_int)
_keys = itertools.count(1)


class SolverFacts(NamedTuple):
    name: str
    version: str
    classes: str  # the kinds of program that it takes


@cache
def describe(julia: Runtime) -> Mapping[str, list[str]]:
    """The versions of "Julia" and "JuMP", and the installed "packages" that may be solvers."""
    return _answered(julia.ask("describe", {}))


class JuliaEngine(WithInteriorPoints):
    """`solver` lists JuMP solvers, separated by commas: a program goes to the first that takes it.

    If none of them gives duals, or can confirm a MILP without presolve, HiGHS joins them for that.
    An option goes to each solver that knows it. Local solves go to Ipopt.jl if it is installed.
    """

    def __init__(self, solver: str | None, options: Mapping[str, object]) -> None:
        super().__init__()
        request, self._is_chosen = options_packet(options), solver is not None
        self._julia, self._options = runtime(), options
        installed = describe(self._julia)["packages"]
        reserve = [name for name in installed if name == "HiGHS"]
        self._choice = {"packages": _packages(solver, installed), "reserve": reserve}
        self._key = _new_key(self, self._julia)
        reply = _answered(self.ask("open", {**self._choice, **request}))
        self.solvers = list(map(SolverFacts, reply["names"], reply["versions"], reply["classes"]))
        self._used: set[str] = set()

    @cached_property
    def _search_key(self) -> int:
        """The same solvers, with only the harmless options."""
        key, options = _new_key(self, self._julia), options_packet(harmless(self._options))
        _answered(self.ask("open", {**self._choice, **options, "engine": key}))
        return key

    def _search(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        packet = {**program_packet(program), "method": "minlp"}
        return self.search("program", packet, clock, effort)[0]

    def search(
        self, request: str, packet: Packet, clock: Clock, effort: Effort
    ) -> tuple[Solution, Packet]:
        """Build and solve a "program" or a "steady" model. The reply has the latter's point."""
        # Polling runs Python code, which is also what lets Python act on Ctrl-C.
        stop = _StopCallback(lambda: clock.expired)
        limits = {"seconds": clock.remaining, "stop": ctypes.cast(stop, ctypes.c_void_p).value}
        reply = self.ask(
            request, {**packet, **effort_packet(effort), **limits, "engine": self._search_key}
        )
        verdict, message = self.verdict(reply, clock)
        bound = float(reply["bound"][0]) if "bound" in reply else -math.inf
        word = "".join(reply.get("solver", ()))
        return Solution(verdict, reply.get("x"), bound, message=message, word=word), reply

    def steady_model(self, packet: Packet) -> Any:
        return self._julia.steady_model({"engine": self._key, **packet})

    def session(self) -> LinearSession:
        return JuliaSession(self, self._julia)

    def large_session(self) -> LinearSession:
        return self.session() if self._is_chosen else super().large_session()

    def _descend(
        self, program: Program, start: Floats, clock: Clock, options: Mapping[str, object]
    ) -> Solution:
        if "Ipopt" not in describe(self._julia)["packages"]:
            return super()._descend(program, start, clock, options)
        packet = {**program_packet(program), **options_packet(options), "start": start}
        reply = self.ask("descend", packet | {"seconds": clock.remaining})
        verdict, message = self.verdict(reply, clock)
        self._versions["Ipopt"] = "".join(reply.get("version", ()))
        return Solution(verdict, reply.get("x"), duals=reply.get("duals"), message=message)

    def versions(self) -> dict[str, str]:
        facts = describe(self._julia)
        used = {name: version for name, version, _ in self.solvers if name in self._used}
        return {"Julia": facts["Julia"][0], "JuMP": facts["JuMP"][0], **used, **self._versions}

    def ask(self, request: str, packet: Packet) -> Packet:
        return self._julia.ask(request, {"engine": self._key, **packet})

    def verdict(self, reply: Packet, clock: Clock) -> tuple[Verdict, str]:
        if "failure" in reply:
            return Verdict.STOPPED, reply["failure"][0]
        self._used.update(reply["solver"])
        if reply["interrupted"][0]:  # some solvers take Ctrl-C for themselves while they run
            clock.interrupt()
        return Verdict[reply["verdict"][0].upper()], reply["message"][0]


class JuliaSession(LinearSession):
    def __init__(self, engine: JuliaEngine, julia: Runtime) -> None:
        self._engine = engine
        self._key = _new_key(self, julia)

    def _solve(self, program: Program, clock: Clock) -> Solution:
        packet = {**program_packet(program.continuous()), "session": self._key}
        solution = OUT_OF_TIME
        for restart in ("no", "no_presolve", "afresh"):  # a stale basis or presolve can hide it
            if solution.verdict is not Verdict.STOPPED or clock.expired:
                break
            limits = {"seconds": clock.remaining, "restart": restart}
            solution = self._checked(program, self._engine.ask("linear", packet | limits), clock)
        return solution

    def _checked(self, program: Program, reply: Packet, clock: Clock) -> Solution:
        verdict, message = self._engine.verdict(reply, clock)
        duals = reply.get("duals")
        if verdict is Verdict.INFEASIBLE:
            return checked_refutation(program, duals)
        if verdict is Verdict.SOLVED and duals is not None:
            return checked_optimum(program, reply["x"], duals)
        return Solution(Verdict.STOPPED, message=message or "the solver gave no duals")


def _new_key(owner: object, julia: Runtime) -> int:
    """Julia keeps something under this number for as long as `owner` lives."""
    key = next(_keys)
    weakref.finalize(owner, julia.release, key)
    return key


def _answered(reply: Packet) -> Packet:
    if "failure" in reply:
        raise RuntimeError(reply["failure"][0])
    return reply


def _packages(solver: str | None, installed: list[str]) -> list[str]:
    remedy = "`pygasjl doctor` shows how to add one"
    if solver is None:
        if defaults := [name for name in DEFAULT_SOLVERS if name in installed]:
            return defaults
        others = f"name another with --solver ({', '.join(installed)})" if installed else remedy
        raise InputError(f"Julia has neither {' nor '.join(DEFAULT_SOLVERS)}; {others}")
    by_folded = {name.casefold(): name for name in installed}
    packages = []
    for name in map(str.strip, solver.split(",")):
        if (package := by_folded.get(name.casefold().removesuffix(".jl"))) is None:
            raise InputError(f"{unknown('JuMP solver', name, installed)} ({remedy})")
        packages.append(package)
    return packages
