"""`solve`: steady optimal gas flow."""

from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Literal

from pygasjl.api.cases import CaseLike, as_case
from pygasjl.clock import Clock
from pygasjl.errors import InputError, located, unknown
from pygasjl.io.supply_costs import read_supply_costs
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.ranges import with_finite_flows
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.case import Case
from pygasjl.network.reading import Instance, Reading
from pygasjl.optimise.engines.base import Effort, Engine, Verdict
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.confirm import solve_confirmed
from pygasjl.optimise.proof.global_solver import solve_exactly
from pygasjl.optimise.relaxations.misoc import misoc
from pygasjl.optimise.relaxations.polyhedral import add_hull, add_union, polyhedral
from pygasjl.optimise.relaxations.weymouth import hull
from pygasjl.problems.steady.certified import Memory, certified_steady, judged_steady, steady_point
from pygasjl.problems.steady.explain import explained
from pygasjl.problems.steady.julia_models import NativeMinlp, is_native, native_relaxation
from pygasjl.results.answer import Result
from pygasjl.solving.run import DEFAULT_GAP, Controls, Outcome, VerifiedSearch, no_point_exists, run

METHODS = ("certified", "lr", "misoc", "hull", "minlp")
ENVELOPES = {"lp": add_hull, "milp": add_union}


def solve(
    case: CaseLike,
    nomination: str | None = None,
    *,
    preset: str | None = None,
    eos: Literal["cnga", "ideal"] | None = None,
    supply_costs: Mapping[str, float] | str | PathLike[str] | None = None,
    headroom: float | None = None,
    supply_scale: float = 1.0,
    demand_scale: float = 1.0,
    curtail: bool = False,
    explain: bool = False,
    method: str = "certified",
    envelope: str = "lp",
    engine: str | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
) -> Result:
    """Find the cheapest supplies and settings that carry a nomination, or prove that none do.

    Args:
        case: a case from `read` or `from_frames`, or a path to read.
        nomination: its name; needed if the case has several.
        preset: "lanl" poses the problem as GasSteadyOpt.jl's published runs did.
        eos: replaces the case's equation of state.
        supply_costs: cost per kg/s by supply id, or a CSV, JSON or YAML file of them.
        headroom: frees each supply to deliver from 0 to `1 + headroom` times its nomination.
        supply_scale: multiplies the supplies' flow limits.
        demand_scale: multiplies the demands' flow limits.
        curtail: seek the least shortfall at the exits, in kg/s, instead of the least cost.
        explain: add prices and bottlenecks to a verified point; to an infeasible result, the
            limits in conflict and the smallest curtailment.
        method: "certified", or "lr", "misoc" or "hull" for a bound only, or "minlp" for a
            global solver.
        envelope: for "lr": "lp" is the hull of the envelope's triangles, "milp" their union.
        engine: by default `PYGASJL_ENGINE`, or else "embedded".
        solver: for the Julia engine: a JuMP solver, or several in order of preference, as in
            the default "HiGHS,SCIP".
        solver_options: passed to the solver.
        time_limit: seconds for the whole solve, after which the best point and bound are returned.
        gap: the relative gap within which a verified point is called optimal.

    Raises:
        InputError: the case or an option cannot be used.
        Interrupted: on Ctrl-C; it carries the result so far.
    """
    controls = Controls.checked(method, METHODS, engine, solver, solver_options, time_limit, gap)
    check_envelope(envelope, method)
    reading = Reading(
        preset, eos, headroom, cost_table(supply_costs), supply_scale, demand_scale, curtail
    )
    return solve_nomination(as_case(case), nomination, reading, controls, envelope, None, explain)


def check_envelope(envelope: str, method: str) -> None:
    if envelope not in ENVELOPES:
        raise unknown("envelope", envelope, ENVELOPES)
    if envelope != "lp" and method != "lr":
        raise InputError(f"the envelope is a choice of method 'lr', not of {method!r}")


def cost_table(given: Mapping[str, float] | str | PathLike[str] | None) -> dict[str, float] | None:
    if given is None:
        return None
    if isinstance(given, str | PathLike):
        return read_supply_costs(Path(given))
    return {str(name): float(cost) for name, cost in given.items()}


def steady_instance(case: Case, nomination: str | None, reading: Reading) -> Instance:
    chosen = case.nomination(nomination)
    with located(case.source):
        return reading.instance(case.network, chosen).without_candidates()


def solve_nomination(
    case: Case,
    nomination: str | None,
    reading: Reading,
    controls: Controls,
    envelope: str = "lp",
    memory: Memory | None = None,
    explain: bool = False,
) -> Result:
    posed = steady_instance(case, nomination, reading)

    def answer(instance: Instance, engine: Engine, clock: Clock) -> Outcome:
        if controls.method == "certified":
            return certified_steady(instance, engine, clock, controls.gap, memory)
        # As published: one solver call on the whole network, with no reduction or tightening.
        circuit = with_finite_flows(circuit_of(instance))
        if controls.method == "minlp":
            return _solve_globally(instance, circuit, engine, clock, controls.gap)
        return _solve_relaxed(instance, circuit, engine, clock, controls, envelope)

    def finish(outcome: Outcome, engine: Engine, clock: Clock) -> Outcome:
        return explained(posed, outcome, engine, clock, controls.gap) if explain else outcome

    options = {**reading.options(), "envelope": envelope, "explain": explain}
    return run("steady", case, posed, controls, options, answer, judged_steady, finish)


def _solve_globally(
    instance: Instance, circuit: Circuit, engine: Engine, clock: Clock, gap: float
) -> Outcome:
    builder = Builder()
    model = add_steady_flow(builder, circuit)
    program = builder.build()
    if is_native(engine, instance, "minlp"):
        engine = NativeMinlp(engine, instance, model, program)
    search = VerifiedSearch(engine, clock, gap, lambda x: steady_point(instance, model.point(x)))
    solve_exactly(program, search)
    return search.outcome()


def _solve_relaxed(
    instance: Instance,
    circuit: Circuit,
    engine: Engine,
    clock: Clock,
    controls: Controls,
    envelope: str,
) -> Outcome:
    method, effort = controls.method, Effort(gap=controls.gap / 1000)
    if is_native(engine, instance, method):
        solution, found = native_relaxation(
            engine, instance, circuit, method, envelope, clock, effort
        )
    else:
        builder = Builder()
        model = add_steady_flow(builder, circuit, in_pressures=True)
        relaxations: dict[str, Callable[[Program], Program]] = {
            "lr": partial(polyhedral, envelope=ENVELOPES[envelope]),
            "misoc": misoc,
            "hull": hull,
        }
        solution = solve_confirmed(engine, relaxations[method](builder.build()), clock, effort)
        found = None if solution.x is None else model.point(solution.x)
    if solution.verdict is Verdict.INFEASIBLE:
        return no_point_exists(f"the {method} relaxation", solution.word)
    point = None if found is None else steady_point(instance, found)
    message = solution.message if solution.verdict is Verdict.STOPPED else ""
    return Outcome(point, solution.bound, message, "relaxed", word=solution.word)
