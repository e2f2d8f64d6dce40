"""The linepack problem's solve: the MILP, and the polishing of its schedule."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import OutOfTime
from pygasjl.errors import Infeasible
from pygasjl.model.joint.model import JointFlow, add_joint_flow
from pygasjl.network.joint import JointInstance
from pygasjl.optimise.local.steering import with_tight_big_m
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.search import Search
from pygasjl.problems.linepack.approximation import Approximation, Grid, approximate
from pygasjl.problems.linepack.head_start import find_start, finish
from pygasjl.solving.joint.exact import ExactSolve
from pygasjl.solving.joint.steps import joint_steps
from pygasjl.solving.options import Options
from pygasjl.solving.steps import Outcome, Point, Work
from pygasjl.verification.joint import assess_joint
from pygasjl.verification.joint_gas import drop_errors
from pygasjl.verification.schedule import Schedule

_MILP_SHARE = 0.7  # of the time, when polishing is to follow
_LONG = 100_000  # variables; a smaller MILP is built whatever the time, so that its size is known
_ESTIMATES = "station drag and fuel are taken in proportion to flow; polishing makes them exact"


def _grid(options: Options) -> Grid:
    falls = None if options["grid"] is None else list(map(float, options["grid"]))
    return Grid(options["segments"], falls, options["reference_pressure"])


def _solve(joint: JointInstance, work: Work) -> Outcome:
    builder, options, clock = Builder(), work.options, work.clock
    model = add_joint_flow(builder, joint, losses=False)
    has_estimates = model.gas.switching.interiors.add_estimates(builder)
    base = builder.build()
    share = clock.share(_MILP_SHARE * clock.remaining) if options["polish"] else clock
    search = Search(work.engine, share, work.gap, lambda _: True)
    try:
        tight = propagate(base, clock if base.size > _LONG else None)
    except Infeasible:
        return _without_schedule(joint, search, work, {})
    if base.size > _LONG and clock.remaining < clock.elapsed:
        raise OutOfTime  # the segments take longer to build than all before them
    ranged = with_tight_big_m(base, tight, also=model.gas.flow)
    approximation = approximate(model.gas, ranged, work.method, _grid(options), options["hull"])
    if options["start"] == "warm":
        find_start(approximation.program, model.aim, search)
    finish(approximation.milp, approximation.as_start, search)
    details = {"size": _size(approximation.milp)}
    if search.x is None:
        return _without_schedule(joint, search, work, details)
    outcome = _approximate(model, approximation, search, search.x, details)
    if options["polish"]:
        return _polished(outcome, base, search.x, joint, work)
    return outcome.noting(_ESTIMATES if has_estimates else "")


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
    point = Point.of(assess_joint, joint, tables)
    return Outcome(point, message=message, claim="approximate", details=details)


def _without_schedule(
    joint: JointInstance, search: Search, work: Work, details: dict[str, Any]
) -> Outcome:
    """That an approximation has no schedule proves nothing, so a true relaxation is asked."""
    exact = ExactSolve(joint, work)
    exact.bounding.solve(work.clock)
    exact.bounding.cut(work.clock)
    if exact.search.bound == math.inf:
        return exact.search.outcome(**details)
    message = search.obstacle or (
        "the approximation has no schedule, but the exact equations may have one: "
        "try another method or grid, or dispatch"
    )
    return Outcome(bound=exact.search.bound, message=message, details=details)


def _polished(
    rough: Outcome, base: Program, x: Floats, joint: JointInstance, work: Work
) -> Outcome:
    exact = ExactSolve(joint, work)
    program = exact.program
    start = exact.model.cold_start(program)
    for name, block in base.variable_blocks.items():
        if block.size and name != "transfer":  # whose scale differs on a line with losses
            start[program.variable_blocks[name]] = x[block]
    on, lower, upper = program.variable_blocks["on"], program.lower.copy(), program.upper.copy()
    lower[on] = upper[on] = start[on].round()
    outcome = exact.by_interior_points(start, program.within(lower, upper))
    details = {**{f"approximate_{k}": v for k, v in rough.details.items()}, **outcome.details}
    if outcome.point is None and outcome.bound < math.inf:
        return replace(rough, message=f"polishing failed: {outcome.message}")
    return replace(outcome, details=details)


STEPS = joint_steps(_solve, prepare=lambda options: {"grid": _grid(options).falls})
