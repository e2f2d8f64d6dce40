"""The steady problem's steps, and its methods as published."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from pygasjl.errors import InputError
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.ranges import with_finite_flows
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.case import Case
from pygasjl.network.machines import FREEZING
from pygasjl.network.nomination import EVERY
from pygasjl.network.reading import Instance, Reading, steady_instance
from pygasjl.optimise.engines.base import Effort, Solution, Verdict
from pygasjl.optimise.engines.julia.engine import JuliaEngine
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.confirm import solve_confirmed
from pygasjl.optimise.proof.global_solver import solve_exactly
from pygasjl.optimise.relaxations.misoc import misoc
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.relaxations.polyhedral import add_hull, add_union, polyhedral
from pygasjl.optimise.relaxations.weymouth import hull
from pygasjl.optimise.search import Search
from pygasjl.problems.steady.certified import certified_steady
from pygasjl.problems.steady.explain import explained
from pygasjl.problems.steady.fallback import has_fallback, with_reserve
from pygasjl.problems.steady.julia_models import NativeMinlp, is_native, native_relaxation
from pygasjl.problems.steady.restart import restarted
from pygasjl.problems.steady.stated import Stated, steady_point
from pygasjl.problems.steady.summary import show_steady
from pygasjl.solving.explain.shortfall import show_why_not
from pygasjl.solving.options import Options
from pygasjl.solving.steps import Outcome, Point, Steps, Work, no_point_exists
from pygasjl.verification.steady import assess_steady

_ENVELOPES = {"lp": add_hull, "milp": add_union}


def _prepare(options: Options) -> Options:
    if options["objective"] == "fuel":
        for name in ("curtail", "preset"):
            if options[name]:
                raise InputError(f"{name} sets the objective itself, so it cannot be the fuel")
    if (ambient := options["ambient"]) is not None and not -100 <= ambient <= 100:
        raise InputError(f"ambient is in Celsius, from -100 to 100; got {ambient}")
    return {}


def _pose(case: Case, nomination: str | None, options: Options) -> Instance:
    instance = steady_instance(case, nomination, Reading.from_options(options), maps=True)
    if options["ambient"] is not None:
        everywhere = {EVERY: FREEZING + options["ambient"]}
        instance = replace(instance, nomination=replace(instance.nomination, ambient=everywhere))
    return replace(instance, least_fuel=options["objective"] == "fuel")


def _solve(instance: Instance, work: Work) -> Outcome:
    choose = not work.options["preset"]
    if work.method == "certified" and work.outage and work.outage.start:
        return restarted(instance, work.outage.start, work)
    if work.method == "certified":
        held = with_reserve(work) if has_fallback(instance, work) else work
        return certified_steady(instance, held, choose)
    # As published: one solver call on the whole network, with no reduction or tightening.
    circuit = with_finite_flows(circuit_of(instance))
    if work.method == "minlp":
        return _solve_globally(instance, circuit, work, choose)
    return _solve_relaxed(instance, circuit, work)


def _solve_globally(instance: Instance, circuit: Circuit, work: Work, choose: bool) -> Outcome:
    builder, engine = Builder(), work.engine
    model = add_steady_flow(builder, circuit)
    if model.configurations is not None and isinstance(engine, JuliaEngine):
        raise InputError(
            "method minlp cannot take compressor maps on the Julia engine; "
            "use the default method, the embedded engine, or --no-machines"
        )

    def prove(program: Program, search: Search) -> None:
        if is_native(engine, instance, "minlp"):
            search.engine = NativeMinlp(engine, instance, model, program)
        solve_exactly(program, search)

    return Stated(instance, circuit, model, builder.build()).solved(prove, work, choose)


def _solve_relaxed(instance: Instance, circuit: Circuit, work: Work) -> Outcome:
    engine, method, effort = work.engine, work.method, Effort(gap=work.gap / 1000)
    if is_native(engine, instance, method):
        solution, found = native_relaxation(engine, instance, circuit, work, effort)
        return _relaxed(solution, None if found is None else steady_point(instance, found), method)
    builder = Builder()
    model = add_steady_flow(builder, circuit, in_pressures=True)
    stated = Stated(instance, circuit, model, builder.build())
    relaxations: dict[str, Callable[[Program], Program]] = {
        "lr": partial(polyhedral, envelope=_ENVELOPES[work.options["envelope"]]),
        "misoc": misoc,
        "hull": hull,
    }
    relaxed = outer(relaxations[method](stated.posed()))  # planes for the machines' laws
    solution = solve_confirmed(engine, relaxed, work.clock, effort)
    point = None if solution.x is None else stated.point(solution.x)
    return stated.in_own_units(_relaxed(solution, point, method))


def _relaxed(solution: Solution, point: Point | None, method: str) -> Outcome:
    if solution.verdict is Verdict.INFEASIBLE:
        return no_point_exists(f"the {method} relaxation", solution.word)
    message = solution.message if solution.verdict is Verdict.STOPPED else ""
    return Outcome(point, solution.bound, message, "relaxed", word=solution.word)


STEPS = Steps(_pose, _solve, assess_steady, show_steady, explained, show_why_not, _prepare)
