"""`storage`: multi-period operation with stores and compressor fuel."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any, Literal

import numpy as np

from pygasjl.api.cases import CaseLike, as_case
from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import InputError, located, unknown
from pygasjl.io.profiles import read_shape
from pygasjl.model.reduction.steps import NotReducible
from pygasjl.network.case import Case
from pygasjl.network.horizon import Horizon
from pygasjl.network.storage import Storage
from pygasjl.network.storage_study import Study, StudyOptions
from pygasjl.optimise.engines.base import Effort, Engine
from pygasjl.optimise.local.recovery import Recovery
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.cones_by_cuts import solve_by_cuts
from pygasjl.optimise.proof.global_solver import solve_exactly
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.relaxations.misoc import misoc
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.relaxations.weymouth import hull
from pygasjl.problems.storage.compressor_hull import (
    compressor_hull,
    power_cones,
    second_order_cones,
)
from pygasjl.problems.storage.decomposition import certify_by_parts
from pygasjl.problems.storage.model import StorageModel, build_storage
from pygasjl.results.answer import Result
from pygasjl.results.table import ResultTable
from pygasjl.solving.run import DEFAULT_GAP, Controls, Outcome, Point, VerifiedSearch, run
from pygasjl.verification.steady import objective_check
from pygasjl.verification.storage import Schedule, storage_checks
from pygasjl.verification.verdict import Check, judge

#: The paper's R1, R2 and R3, by what they make of the pipes.
RELAXATIONS: dict[str, Callable[[Program], Program]] = {
    "hull": hull,
    "misoc": misoc,
    "polyhedral": partial(outer, planes_per_side=2),
}
METHODS = ("certified", *RELAXATIONS, "minlp")
CONES = {"second-order": second_order_cones, "power": power_cones}
DEFAULT_SECONDS = 100.0
_RELAXATION_SHARE = 0.8  # of the time limit; the rest is for recovery


def storage(
    case: CaseLike,
    nomination: str | None = None,
    *,
    objective: str = "g1",
    profile: str | PathLike[str] | Sequence[float] | None = None,
    repeat: int = 1,
    stress: float = 1.0,
    headroom: float | None = None,
    eos: Literal["cnga", "ideal"] | None = None,
    method: str = "certified",
    cones: str = "second-order",
    engine: str | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
    gap: float = DEFAULT_GAP,
) -> Result:
    """Schedule compressors, valves and stores at least cost, or prove that no schedule exists.

    The result's tables, among them `stores` and `compressors`, are indexed by id and period.

    Args:
        case: a case or a path. Without a `storage` section it gets the default stores and costs.
        nomination: its name; needed if the case has several.
        objective: "g1" (fuel, start-ups, withdrawals and supplies), "g2" (the compressors'
            pressure lifts and their changes) or "g3" (fuel alone).
        profile: the shape of every demand, scaled to a mean of 1: numbers, `FILE` or `FILE:COLUMN`.
        repeat: runs the horizon this many times in a row.
        stress: multiplies every supply and demand.
        headroom: frees each supply to deliver from 0 to `1 + headroom` times its nomination.
        eos: replaces the case's equation of state.
        method: "certified"; "hull", "misoc" or "polyhedral" for one relaxation and one recovery;
            or "minlp" for a global solver.
        cones: for those relaxations, the compressors' "second-order" cover or their "power" hull.
        engine: by default `PYGASJL_ENGINE`, or else "embedded".
        solver: the JuMP solver, for the Julia engine.
        solver_options: passed to the solver.
        time_limit: seconds, after which the best schedule and bound are returned; None: no limit.
        gap: the relative gap within which a verified schedule is called optimal.

    Raises:
        InputError: the case or an option cannot be used.
        Interrupted: on Ctrl-C; it carries the result so far.
    """
    controls = Controls.checked(method, METHODS, engine, solver, solver_options, time_limit, gap)
    if cones not in CONES:
        raise unknown("kind of cones", cones, CONES)
    if cones != "second-order" and method not in RELAXATIONS:
        raise InputError(f"cones are a choice of methods {', '.join(RELAXATIONS)}, not of {method}")
    loaded = as_case(case)
    options = StudyOptions(objective, stress, _shape(loaded, profile), repeat, headroom, eos)
    study = options.study(loaded, nomination)

    def finish(outcome: Outcome, *_: object) -> Outcome:
        details: dict[str, Any] = {
            "step": study.step,
            "default_parameters": loaded.section(Storage) is None,
        }
        if outcome.point is not None:
            details["costs"] = Schedule.of(study, outcome.point.tables).costs(study)
        return replace(outcome, details={**details, **outcome.details})

    work, recorded = partial(_solve, controls, cones), {**options.options(), "cones": cones}
    return run("storage", loaded, study, controls, recorded, work, _judged, finish)


def result_checks(
    case: Case, result: Result, tables: Mapping[str, ResultTable]
) -> tuple[Study, list[Check]]:
    with located("options"):
        options = StudyOptions.from_options(result.options)
    study = options.study(case, result.nomination)
    schedule = Schedule.of(study, tables)
    cost = objective_check(result.objective, sum(schedule.costs(study).values()))
    return study, [*storage_checks(study, schedule), cost]


def _shape(case: Case, profile: str | PathLike[str] | Sequence[float] | None) -> list[float] | None:
    if profile is None:
        return None
    horizon = case.section(Horizon)
    shape = read_shape(profile, horizon.periods, horizon.step) if horizon else read_shape(profile)
    return [float(factor) for factor in shape]


def _point(model: StorageModel, x: Floats) -> Point:
    return _judged(model.study, model.tables(x))


def _judged(study: Study, tables: Mapping[str, ResultTable]) -> Point:
    schedule = Schedule.of(study, tables)
    return Point(
        tables, sum(schedule.costs(study).values()), judge(storage_checks(study, schedule))
    )


def _solve(controls: Controls, cones: str, study: Study, engine: Engine, clock: Clock) -> Outcome:
    """Only the default method reduces the network; the others take it as the paper does."""
    keep = np.zeros(len(study.network.arcs), dtype=bool)
    while True:
        try:
            model = build_storage(study, keep if controls.method == "certified" else None)
            search = VerifiedSearch(engine, clock, controls.gap, partial(_point, model))
            if controls.method == "certified":
                certify_by_parts(model.program, model.period_of, search)
            elif controls.method == "minlp":
                solve_exactly(model.program, search)
            else:
                return _relax_and_recover(model, search, controls, cones)
            return search.outcome()
        except NotReducible as finding:
            keep[list(finding.edges)] = True


def _relax_and_recover(
    model: StorageModel, search: VerifiedSearch, controls: Controls, cones: str
) -> Outcome:
    """The paper's Algorithm 1: one relaxation, then one local solve with its binaries."""
    program, clock, method = propagate(model.program), search.clock, controls.method
    relaxed = RELAXATIONS[method](compressor_hull(program, model.compression, CONES[cones]))
    search.begin(program)
    share = clock.share(_RELAXATION_SHARE * clock.remaining)
    if controls.solver is None:  # SCIP rarely finds any point among this many cones
        solution = solve_by_cuts(relaxed, search.engine, share, search.gap / 2)
    else:
        solution = search.engine.solve(relaxed, share, Effort(gap=search.gap / 2))
    details = {"relaxation_seconds": clock.elapsed}
    search.prove(solution.bound, f"the {method} relaxation", solution.word)
    search.obstacle = solution.message if solution.x is None else ""
    if solution.x is not None:
        attempt = Recovery(program, search.engine).descend(solution.x, clock, search.enough)
        if attempt is not None and attempt.is_exact:
            search.offer(attempt.x, program.objective(attempt.x), "recovery")
        if search.point is None:
            search.obstacle = "recovery found no schedule with the relaxation's settings"
    outcome = search.outcome(**details)
    return replace(outcome, claim="exact" if search.point else "relaxed")
