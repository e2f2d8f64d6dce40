"""`dispatch`: gas and power together, under the exact quasi-dynamic equations."""

import math
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Literal

from pygasjl.api.cases import CaseLike, as_case
from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import InputError, unknown
from pygasjl.network.joint import JointInstance
from pygasjl.network.reading import Reading
from pygasjl.optimise.engines.base import Effort, Engine
from pygasjl.optimise.proof.global_solver import solve_exactly
from pygasjl.optimise.relaxations.pipe_cone import micp
from pygasjl.problems.steady.methods import cost_table
from pygasjl.results.answer import Result
from pygasjl.solving.joint.exact import STARTS, ExactSolve
from pygasjl.solving.joint.posing import Profile, pose
from pygasjl.solving.joint.posing import result_checks as result_checks
from pygasjl.solving.run import DEFAULT_GAP, Controls, Outcome

METHODS = ("slp", "smilp", "polyhedral", "micp", "minlp")


def dispatch(
    case: CaseLike,
    nomination: str | None = None,
    *,
    profile: Profile = None,
    periods: int | None = None,
    eos: Literal["cnga", "ideal"] | None = None,
    supply_costs: Mapping[str, float] | str | PathLike[str] | None = None,
    headroom: float | None = None,
    supply_scale: float = 1.0,
    demand_scale: float = 1.0,
    method: str = "slp",
    start: str = "warm",
    engine: str | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
) -> Result:
    """Find the cheapest schedule of gas and power that obeys the exact equations.

    Args:
        case: a case from `read`, or a path to read. It need not have a power grid.
        nomination: its name; needed if the case has several.
        profile: numbers, `FILE` or `FILE:COLUMN`: a shape, scaled to a mean of 1, that every gas
            demand and load follows in place of its own profile.
        periods: cuts the horizon short, or lengthens it by repeating the profiles.
        method: "slp" needs linear programs only, and "smilp" chooses settings by MILPs;
            "polyhedral" and "micp" give a bound only; "minlp" calls a global solver.
        start: for "slp" and "smilp": "warm" from the polyhedral relaxation, or "cold".
        time_limit: seconds for the whole solve. What the iteration leaves goes to the bound;
            without a limit, the bound gets as long as the iteration took, and up to 30 s more
            while the gap is above 0.2%.

    The other arguments, and what is raised, are as for `solve`.
    """
    controls = Controls.checked(method, METHODS, engine, solver, solver_options, time_limit, gap)
    if start not in STARTS:
        raise unknown("start", start, STARTS)
    if start != "warm" and method not in ("slp", "smilp"):
        raise InputError(f"the start is a choice of methods 'slp' and 'smilp', not of {method!r}")
    reading = Reading(None, eos, headroom, cost_table(supply_costs), supply_scale, demand_scale)
    posed = pose(as_case(case), nomination, reading, profile, periods)

    def work(joint: JointInstance, engine: Engine, clock: Clock) -> Outcome:
        return _solve(ExactSolve(joint, engine, clock, gap), method, start)

    return posed.solve("dispatch", controls, {"start": start}, work)


def _solve(exact: ExactSolve, method: str, start: str) -> Outcome:
    search, bounding = exact.search, exact.bounding
    if method == "minlp":
        solve_exactly(exact.program.within(exact.implied.lower, exact.implied.upper), search)
        return search.outcome()
    if method == "micp":
        bounding.solve(search.clock)  # a conic solver that is stopped early has no useful bound
        bounding.cut(search.clock)
        conic = micp(exact.implied, exact.model.cones)
        solution = search.engine.solve(conic, search.clock, Effort(search.gap))
        search.prove(solution.bound, "the mixed-integer convex relaxation", solution.word)
        return _relaxed(exact, solution.x, "" if search.clock.remaining else solution.message)
    program, by_milps = exact.tightened(), method == "smilp"
    thorough = math.isfinite(search.clock.remaining)
    if start == "cold":
        return exact.iterate(program, exact.model.cold_start(program), by_milps, thorough)
    bounding.solve(search.clock)
    if method == "polyhedral" or bounding.x is None:
        bounding.cut(search.clock)
        outcome = _relaxed(exact, bounding.x, bounding.message)
        return outcome if method == "polyhedral" else replace(outcome, claim="exact")
    return exact.iterate(program, bounding.x, by_milps, thorough)


def _relaxed(exact: ExactSolve, x: Floats | None, message: str) -> Outcome:
    if exact.search.bound == math.inf:
        return exact.search.outcome()
    point = None if x is None else exact.interpret(x)
    return replace(exact.search.outcome(), point=point, message=message, claim="relaxed")
