"""The steady problem's steps, and its methods as published."""

from collections.abc import Callable
from functools import partial

from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.ranges import with_finite_flows
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.case import Case
from pygasjl.network.reading import Instance, Reading, steady_instance
from pygasjl.optimise.engines.base import Effort, Verdict
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.confirm import solve_confirmed
from pygasjl.optimise.proof.global_solver import solve_exactly
from pygasjl.optimise.relaxations.misoc import misoc
from pygasjl.optimise.relaxations.polyhedral import add_hull, add_union, polyhedral
from pygasjl.optimise.relaxations.weymouth import hull
from pygasjl.problems.steady.certified import certified_steady, steady_point
from pygasjl.problems.steady.explain import explained
from pygasjl.problems.steady.julia_models import NativeMinlp, is_native, native_relaxation
from pygasjl.problems.steady.summary import show_steady, show_why_not
from pygasjl.solving.options import Options
from pygasjl.solving.steps import Outcome, Steps, VerifiedSearch, Work, no_point_exists
from pygasjl.verification.steady import assess_steady

_ENVELOPES = {"lp": add_hull, "milp": add_union}


def _pose(case: Case, nomination: str | None, options: Options) -> Instance:
    return steady_instance(case, nomination, Reading.from_options(options))


def _solve(instance: Instance, work: Work) -> Outcome:
    if work.method == "certified":
        return certified_steady(instance, work)
    # As published: one solver call on the whole network, with no reduction or tightening.
    circuit = with_finite_flows(circuit_of(instance))
    return (_solve_globally if work.method == "minlp" else _solve_relaxed)(instance, circuit, work)


def _solve_globally(instance: Instance, circuit: Circuit, work: Work) -> Outcome:
    builder = Builder()
    model = add_steady_flow(builder, circuit)
    program = builder.build()
    search = VerifiedSearch(work, lambda x: steady_point(instance, model.point(x)))
    if is_native(work.engine, instance, "minlp"):
        search.engine = NativeMinlp(work.engine, instance, model, program)
    solve_exactly(program, search)
    return search.outcome()


def _solve_relaxed(instance: Instance, circuit: Circuit, work: Work) -> Outcome:
    engine, method, effort = work.engine, work.method, Effort(gap=work.gap / 1000)
    if is_native(engine, instance, method):
        solution, found = native_relaxation(engine, instance, circuit, work, effort)
    else:
        builder = Builder()
        model = add_steady_flow(builder, circuit, in_pressures=True)
        relaxations: dict[str, Callable[[Program], Program]] = {
            "lr": partial(polyhedral, envelope=_ENVELOPES[work.options["envelope"]]),
            "misoc": misoc,
            "hull": hull,
        }
        solution = solve_confirmed(engine, relaxations[method](builder.build()), work.clock, effort)
        found = None if solution.x is None else model.point(solution.x)
    if solution.verdict is Verdict.INFEASIBLE:
        return no_point_exists(f"the {method} relaxation", solution.word)
    point = None if found is None else steady_point(instance, found)
    message = solution.message if solution.verdict is Verdict.STOPPED else ""
    return Outcome(point, solution.bound, message, "relaxed", word=solution.word)


STEPS = Steps(_pose, _solve, assess_steady, show_steady, explained, show_why_not)
