"""One solve of any problem: its options, its clock, and the rule that gives a status."""

import math
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from pygasjl.clock import Clock
from pygasjl.errors import located
from pygasjl.io.detect import CaseLike, as_case
from pygasjl.io.files import refuse_inputs
from pygasjl.io.own_units import own_units
from pygasjl.io.profiles import read_shape
from pygasjl.io.supply_costs import read_supply_costs
from pygasjl.io.units import PRICE
from pygasjl.network.case import Case
from pygasjl.network.digest import case_digest
from pygasjl.network.doubts import unused_profiles
from pygasjl.network.horizon import Horizon
from pygasjl.network.margins import SHARE
from pygasjl.network.outage import listed_names
from pygasjl.network.reading import Instance, Reading
from pygasjl.notes import leave_out, noting, some
from pygasjl.optimise.engines.highs import sharing_threads
from pygasjl.optimise.engines.select import engine_name, make_engine
from pygasjl.optimise.search import relative_gap
from pygasjl.solving.columns import with_derived_columns
from pygasjl.solving.options import Options
from pygasjl.solving.problem import Problem
from pygasjl.solving.result import Interrupted, Result
from pygasjl.solving.steps import Data, Outage, Outcome, Point, Steps, Work
from pygasjl.version import __version__


def solve(
    problem: Problem,
    case: CaseLike,
    nomination: str | None,
    given: Options,
    output: Path | None = None,
) -> Result:
    """`output` is where the caller means to save the result, which is refused before the work."""
    checked, loaded = problem.checked(given), as_case(case)
    with noting() as notes:
        options = prepared(problem, loaded, checked)
    loaded = loaded.with_notes(notes)
    if output is not None:
        refuse_inputs([output], loaded.files)
    return run(problem, as_taken(problem, loaded), nomination, options)


def as_taken(problem: Problem, case: Case) -> Case:
    """With what the problem has no use for on record as left out."""
    with noting() as notes, located(case.source):
        ignored = (key for key in case.sections if key not in problem.sections)
        leave_out("section", ignored, f"the {problem.name} problem has no use for such data")
        unused = unused_profiles(case) if "horizon" in problem.sections else []
        leave_out("profile", unused, "no demand, supply, load or generator follows it")
    return case.with_notes(notes)


def prepared(problem: Problem, case: Case, checked: Options) -> dict[str, Any]:
    """The options as a result records them: plain data that needs none of the user's files."""
    options = dict(checked)
    options["engine"] = engine_name(options["engine"])
    options["solver_options"] = dict(options["solver_options"] or {})
    with located("out of service"):
        options["out_of_service"] = sorted(listed_names(options.get("out_of_service"))) or None
    if options.get("preset"):
        options["machines"] = False
    if isinstance(costs := options.get("supply_costs"), str | PathLike):
        options["supply_costs"] = read_supply_costs(Path(costs), case.network.gas)
    elif costs is not None:
        options["supply_costs"] = {str(name): float(cost) for name, cost in costs.items()}
    if (profile := options.get("profile")) is not None:
        own = case.section(Horizon)
        shape = read_shape(profile, own.periods, own.step) if own else read_shape(profile)
        options["profile"] = shape.tolist()
    prepare = problem.steps().prepare
    return (
        Reading.from_options(options).options()
        | options
        | dict(prepare(options) if prepare else {})
    )


def run(
    problem: Problem,
    case: Case,
    nomination: str | None,
    options: Options,
    memory: dict[str, Any] | None = None,
    outage: Outage | None = None,
) -> Result:
    """`options` have been `prepared`."""
    steps = problem.steps()
    with noting(case.edition) as notes:
        posed = steps.pose(case, nomination, options)
    engine = make_engine(options["engine"], options["solver"], options["solver_options"])
    clock, gas = Clock(options["time_limit"]), posed.gas
    work = Work(options, engine, clock, {} if memory is None else memory, outage)
    with clock.catching_ctrl_c(), sharing_threads():
        outcome = _solve_with_margin(steps, posed, work)
        if steps.explain is not None:
            outcome = steps.explain(posed, outcome, work)

    status = _status(outcome, work.gap)
    point = None if status in ("infeasible", "unknown") else outcome.point
    bound, gap = outcome.bound, math.inf
    if point is not None and outcome.claim == "exact":
        bound = min(bound, point.objective)
        gap = relative_gap(point.objective, bound, outcome.negligible)
    if clock.expired and status in ("feasible", "unknown"):
        stop = "interrupted" if clock.interrupted else "time limit reached"
        outcome = replace(outcome, message=stop)
    if outcome.fallback is not None:
        least = outcome.details["curtailment"]
        remark = "the point given has {total:.4g} kg/s curtailed, and none has under {bound:.4g}"
        outcome = outcome.noting(remark.format(**least), is_curtailed=True)
    shown = point or outcome.fallback
    if (gas.network.nodes.pressure_max > gas.pressure_ceiling).any():
        ceiling = f"{gas.pressure_ceiling / 1e5:g} bar"
        outcome = outcome.noting(f"no pressure above {ceiling} was considered")
    machines = bool(options.get("machines"))
    if machines and case.network is not case.network.without_maps and not _has_maps(gas, case):
        outcome = outcome.noting("the compressors' maps are left out", maps_left_out=True)
    if case.network.arcs.is_candidate.any() and not gas.network.arcs.is_candidate.any():
        outcome = outcome.noting("no candidate is built")
    if absent := sorted(gas.absent):
        outcome = outcome.noting(
            f"out of service: {some((e.name_in(case.network) for e in absent), 5)}",
            out_of_service=[{"element": e.id, "table": e.table} for e in absent],
        )
    outcome = _with_record(outcome, case.with_notes(notes)).noting(
        gas=gas.network.gas.constants,
        edition=case.edition,
        tolerances=gas.tolerances.by_unit(),
        digest=case_digest(case, gas.as_written or gas.nomination, problem.sections, machines),
        **({"on_word_of": outcome.word} if outcome.word and bound > -math.inf else {}),
    )
    if units := _own_units(case.with_notes(notes), gas, options):
        outcome = outcome.noting(units=units)
    result = Result(
        problem.name,
        gas.nomination.name,
        status,
        objective=problem.sign * point.objective + 0.0 if point else None,
        bound=problem.sign * float(bound) + 0.0 if math.isfinite(bound) else None,
        gap=float(gap) if math.isfinite(gap) else None,
        seconds=clock.elapsed,
        message=outcome.message,
        options=dict(options),
        versions={"pygasjl": __version__, **engine.versions()},
        residuals=shown.verification.largest if shown else {},
        details=outcome.details,
        _tables=with_derived_columns(gas, shown.tables) if shown else {},
        _network=case.network,
        _inputs=case.files,
    )
    if clock.interrupted:
        raise Interrupted(result)
    return result


def _with_record(outcome: Outcome, case: Case) -> Outcome:
    """What the verdict leaves out goes into its message, which is shown wherever the status is."""
    record = {"not_modelled": case.not_modelled, "warnings": case.warnings}
    remark = f"left out: {some(case.left_out, 5)}" if case.left_out else ""
    return outcome.noting(remark, **{key: list(texts) for key, texts in record.items() if texts})


def _own_units(case: Case, gas: Instance, options: Options) -> dict[str, Any]:
    is_money = not (options.get("preset") or options.get("curtail") or gas.least_fuel)
    names = {
        quantity: name for quantity, name in case.units.items() if is_money or quantity != PRICE
    }
    return own_units(names, gas.network.gas)


def _has_maps(gas: Instance, case: Case) -> bool:
    """Those of every station that takes part."""
    wanted = [s for s in case.network.machines if s.id in gas.network.arcs.position]
    return len(gas.network.machines) == len(wanted) and not case.network.machine_fault


def _solve_with_margin(steps: Steps[Data], posed: Data, work: Work) -> Outcome:
    """A proof of infeasibility counts only if it also holds with the limits widened."""

    if (first := work.attempt(steps.solve, posed)).bound < math.inf or first.has_margin:
        return first
    if (wider := work.attempt(steps.solve, posed.widened())).bound == math.inf:
        return wider if wider.word or first.word else first
    point = None if wider.point is None else Point.of(steps.assess, posed, wider.point.tables)
    return replace(wider, point=point).noting(
        f"no conflict is proved once the limits are eased by {SHARE:.0%} of the tolerances"
    )


def _status(outcome: Outcome, gap: float) -> str:
    point = outcome.point
    if outcome.claim == "exact" and point is not None and point.verification:
        left = relative_gap(point.objective, outcome.bound, outcome.negligible)
        return "optimal" if left <= gap else "feasible"
    if outcome.bound == math.inf:
        return "infeasible"
    if outcome.claim == "relaxed" and math.isfinite(outcome.bound):
        return "relaxed"
    if outcome.claim == "approximate" and point is not None:
        return "approximate"
    return "unknown"
