"""The storage problem's steps and methods."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from pygasjl.arrays import Mask
from pygasjl.clock import OutOfTime
from pygasjl.errors import located
from pygasjl.model.reduction.reduce import keeping_needed_edges
from pygasjl.network.case import Case
from pygasjl.network.horizon import Timing
from pygasjl.network.reading import Reading
from pygasjl.network.storage_study import Study, study_of
from pygasjl.optimise.local.recovery import Recovery
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.cones_by_cuts import solve_cones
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
from pygasjl.problems.storage.explain import explanation
from pygasjl.problems.storage.model import StorageModel, build_storage
from pygasjl.problems.storage.prices import prices_per_kg
from pygasjl.problems.storage.summary import show_storage
from pygasjl.solving.columns import comparable_prices
from pygasjl.solving.explain.shortfall import show_why_not
from pygasjl.solving.options import Options
from pygasjl.solving.steps import Outcome, Point, Steps, VerifiedSearch, Work
from pygasjl.verification.storage import Schedule, assess_storage

#: The paper's R1, R2 and R3, by what they make of the pipes.
_RELAXATIONS: dict[str, Callable[[Program], Program]] = {
    "hull": hull,
    "misoc": misoc,
    "polyhedral": partial(outer, planes_per_side=2),
}
_CONES = {"second-order": second_order_cones, "power": power_cones}
_RELAXATION_SHARE = 0.8  # of the time limit; the rest is for recovery


def _pose(case: Case, nomination: str | None, options: Options) -> Study:
    with located("options"):
        reading, timing = Reading.from_options(options), Timing.from_options(options)
    return study_of(case, nomination, options["objective"], reading, timing)


def _solve(study: Study, work: Work) -> Outcome:
    """Only the default method reduces the network; the others take it as the paper does."""

    def attempt(keep: Mask) -> Outcome:
        model = build_storage(study, keep if work.method == "certified" else None, work.clock)
        search = VerifiedSearch(work, lambda x: Point.of(assess_storage, study, model.tables(x)))
        if work.method == "certified":
            certify_by_parts(model.program, model.period_of, search)
        elif work.method == "minlp":
            solve_exactly(model.program, search)
        else:
            return _relax_and_recover(model, search, work)
        return search.outcome()

    return keeping_needed_edges(len(study.network.arcs), attempt)


def _relax_and_recover(model: StorageModel, search: VerifiedSearch, work: Work) -> Outcome:
    """The paper's Algorithm 1: one relaxation, then one local solve with its binaries."""
    program, clock, options = propagate(model.program), work.clock, work.options
    covered = compressor_hull(program, model.compression, _CONES[options["cones"]])
    relaxed, share = (
        _RELAXATIONS[work.method](covered),
        clock.share(_RELAXATION_SHARE * clock.remaining),
    )
    search.begin(program)
    solution = solve_cones(relaxed, work.engine, share, work.gap / 2, bool(options["solver"]))
    details = {"relaxation_seconds": clock.elapsed}
    search.prove(solution.bound, f"the {work.method} relaxation", solution.word)
    search.obstacle = solution.message if solution.x is None else ""
    if solution.x is not None:
        attempt = Recovery(program, work.engine).descend(solution.x, clock, search.enough)
        if attempt is not None and attempt.is_exact:
            search.offer(attempt.x, program.objective(attempt.x), "recovery")
        if search.point is None:
            search.obstacle = "recovery found no schedule with the relaxation's settings"
    return replace(search.outcome(**details), claim="exact" if search.point else "relaxed")


def _with_costs(study: Study, outcome: Outcome, work: Work) -> Outcome:
    outcome = outcome.noting(step=study.step, default_parameters=study.has_default_parameters)
    if outcome.point is None:
        return explanation(_solve)(study, outcome, work)
    point = outcome.point
    outcome = outcome.noting(costs=Schedule.of(study, point.tables).costs(study))
    if not work.options["explain"]:
        return outcome
    if study.objective == "g2" or not point.verification:
        return outcome.noting("prices need a verified schedule, and a cost in money")
    with suppress(OutOfTime):
        if (price := prices_per_kg(study, point.tables, work)) is not None:
            columns = {"price": price, **comparable_prices(price, study.network.gas)}
            tables = {**point.tables, "nodes": point.tables["nodes"].with_columns(**columns)}
            return replace(outcome, point=replace(point, tables=tables))
    return outcome.noting("prices could not be computed")


STEPS = Steps(_pose, _solve, assess_storage, show_storage, _with_costs, show_why_not)
