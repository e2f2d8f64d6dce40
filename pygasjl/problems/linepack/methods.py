"""`linepack`: gas and power with unit commitment, as one MILP."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, Literal

import numpy as np

from pygasjl.api.cases import CaseLike, as_case
from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import Infeasible, InputError, unknown
from pygasjl.model.joint.model import JointFlow, add_joint_flow
from pygasjl.network.joint import JointInstance
from pygasjl.network.reading import Reading
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.local.steering import with_tight_big_m
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.search import Search
from pygasjl.problems.linepack.approximation import HULLS, Approximation, Grid, approximate
from pygasjl.problems.linepack.head_start import find_start, finish
from pygasjl.problems.steady.methods import cost_table
from pygasjl.results.answer import Result
from pygasjl.solving.joint.exact import STARTS, ExactSolve
from pygasjl.solving.joint.posing import Profile, joint_point, pose
from pygasjl.solving.joint.posing import result_checks as result_checks
from pygasjl.solving.run import Controls, Outcome, Point
from pygasjl.verification.joint_gas import drop_errors
from pygasjl.verification.schedule import Schedule

METHODS = ("z", "inc", "sos2")
_MILP_SHARE = 0.7  # of the time, when polishing is to follow


def linepack(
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
    method: str = "z",
    segments: int | None = None,
    grid: Sequence[float] | None = None,
    reference_pressure: float | None = None,
    hull: str = "lifted",
    start: str = "warm",
    polish: bool = False,
    engine: str | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    time_limit: float | None = 500.0,
    gap: float = 1e-3,
) -> Result:
    """Schedule gas, linepack and generating units on a piecewise linear model of the pipes.

    Args:
        method: "z" ties a pipe's flow to its fall in pressure alone; "inc" and "sos2" are two
            forms of one model, with segments for the flow and for each squared pressure.
        segments: in each direction of flow, and for each pressure; 5 by default.
        grid: in place of `segments`, the falls in pressure at which segments meet, in Pa.
        reference_pressure: the downstream pressure at which the grid is exact, in Pa. By default
            it is each pipe's lower limit.
        hull: for "z": "lifted" has more variables, "facets" more rows.
        start: "warm" builds a first schedule for the solver; "cold" leaves all to the solver.
        polish: keep the commitments, and turn the schedule into a verified one.
        gap: the MILP's own, which says nothing of the error of the approximation.

    The other arguments, and what is raised, are as for `dispatch`.
    """
    controls = Controls.checked(method, METHODS, engine, solver, solver_options, time_limit, gap)
    for what, given, known in (("hull", hull, HULLS), ("start", start, STARTS)):
        if given not in known:
            raise unknown(what, given, known)
    if hull != "lifted" and method != "z":
        raise InputError(f"the hull is a choice of method 'z', not of {method!r}")
    points = Grid(segments, None if grid is None else list(map(float, grid)), reference_pressure)
    reading = Reading(None, eos, headroom, cost_table(supply_costs), supply_scale, demand_scale)
    posed = pose(as_case(case), nomination, reading, profile, periods)

    def work(joint: JointInstance, engine: Engine, clock: Clock) -> Outcome:
        builder = Builder()
        model = add_joint_flow(builder, joint, losses=False)
        base = builder.build()
        share = clock.share(_MILP_SHARE * clock.remaining) if polish else clock
        search = Search(engine, share, gap, lambda _: True)
        try:
            tight = propagate(base)
        except Infeasible:
            return _without_schedule(joint, search, clock, {})
        ranged = with_tight_big_m(base, tight, also=model.gas.flow)
        approximation = approximate(model.gas, ranged, method, points, hull)
        if start == "warm":
            find_start(approximation.program, model.aim, search)
        finish(approximation.milp, approximation.as_start, search)
        details = {"size": _size(approximation.milp)}
        if search.x is None:
            return _without_schedule(joint, search, clock, details)
        outcome = _approximate(model, approximation, search, search.x, details)
        return _polished(outcome, base, search, search.x, joint, clock) if polish else outcome

    options = {
        "segments": segments,
        "grid": points.falls,
        "reference_pressure": reference_pressure,
        "hull": hull,
        "start": start,
        "polish": polish,
    }
    return posed.solve("linepack", controls, options, work)


def _size(milp: Program) -> dict[str, int]:
    binaries = int(milp.open_binaries.sum())
    return {
        "rows": len(milp.rows),
        "continuous": milp.size - int(milp.binary.sum()),
        "binaries": binaries,
        "nonzeros": int(milp.rows.matrix.nnz),
    }


def _approximate(
    model: JointFlow, approximation: Approximation, search: Search, x: Floats, more: dict[str, Any]
) -> Outcome:
    joint, tables = model.gas.joint, model.tables(x)
    errors = drop_errors(Schedule(joint, tables))
    limit = np.full(len(errors), np.nan)
    limit[model.gas.resistive.arc] = model.gas.scale.pressure * approximation.error_limit
    tables["arcs"] = tables["arcs"].with_columns(drop_error=errors, drop_error_limit=limit)
    gap = search.gap_left
    details = {
        "milp_objective": search.objective,
        "milp_bound": search.bound if math.isfinite(search.bound) else None,
        "milp_gap": gap if math.isfinite(gap) else None,
        "drop_error": float(np.nan_to_num(np.abs(errors)).max(initial=0)),
        "drop_error_limit": float(np.nan_to_num(limit).max(initial=0)),
        **more,
    }
    stopped = "time limit reached" if search.clock.expired else search.obstacle
    stopped = "interrupted" if search.clock.interrupted else stopped
    message = "" if search.is_settled else stopped
    point: Point = joint_point(joint, tables)
    return Outcome(point, message=message, claim="approximate", details=details)


def _without_schedule(
    joint: JointInstance, search: Search, clock: Clock, details: dict[str, Any]
) -> Outcome:
    """That an approximation has no schedule proves nothing, so a true relaxation is asked."""
    exact = ExactSolve(joint, search.engine, clock, search.gap)
    exact.bounding.solve(clock)
    exact.bounding.cut(clock)
    if exact.search.bound == math.inf:
        return exact.search.outcome(**details)
    message = search.obstacle or (
        "the approximation has no schedule, but the exact equations may have one: "
        "try another method or grid, or dispatch"
    )
    return Outcome(bound=exact.search.bound, message=message, details=details)


def _polished(
    rough: Outcome, base: Program, search: Search, x: Floats, joint: JointInstance, clock: Clock
) -> Outcome:
    exact = ExactSolve(joint, search.engine, clock, search.gap)
    program = exact.tightened()
    start = exact.model.cold_start(program)
    for name, block in base.variable_blocks.items():
        if block.size and name != "transfer":  # whose scale differs on a line with losses
            start[program.variable_blocks[name]] = x[block]
    on, lower, upper = program.variable_blocks["on"], program.lower.copy(), program.upper.copy()
    lower[on] = upper[on] = start[on].round()
    outcome = exact.iterate(program.within(lower, upper), start)
    details = {**{f"approximate_{k}": v for k, v in rough.details.items()}, **outcome.details}
    if outcome.point is None and outcome.bound < math.inf:
        return replace(rough, message=f"polishing failed: {outcome.message}")
    return replace(outcome, details=details)
