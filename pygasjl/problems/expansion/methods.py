"""`expand`: the cheapest candidates that let a network carry its nomination."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from pygasjl.api.cases import CaseLike, as_case
from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import InputError, located
from pygasjl.model.circuit.ranges import with_finite_flows, with_flow_ranges
from pygasjl.network.candidates import LOOP_COST, with_loops
from pygasjl.network.case import Case
from pygasjl.network.reading import Instance, Reading
from pygasjl.optimise.engines.base import Effort, Engine, Solution, Verdict
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.proof.cones_by_cuts import solve_by_cuts
from pygasjl.optimise.proof.global_solver import solve_exactly
from pygasjl.optimise.relaxations.misoc import directed, misoc
from pygasjl.optimise.relaxations.weymouth import hull
from pygasjl.problems.expansion.candidates import candidate_circuit, with_pipe_capacities
from pygasjl.problems.expansion.chords import incremental
from pygasjl.problems.expansion.model import add_expansion
from pygasjl.problems.expansion.search import certified_expansion
from pygasjl.problems.expansion.tables import expansion_point, judged_expansion
from pygasjl.results.answer import Result
from pygasjl.results.table import ResultTable
from pygasjl.solving.run import (
    DEFAULT_GAP,
    Controls,
    Outcome,
    Point,
    VerifiedSearch,
    no_point_exists,
    run,
)
from pygasjl.verification.expansion import expansion_checks
from pygasjl.verification.verdict import Check

METHODS = ("certified", "misoc", "hull", "pla", "minlp")
PAPER_SEGMENTS = 60


def expand(
    case: CaseLike,
    nomination: str | None = None,
    *,
    loop_all: bool = False,
    loop_cost: tuple[float, float] | None = None,
    stress: float = 1.0,
    preset: str | None = None,
    eos: Literal["cnga", "ideal"] | None = None,
    headroom: float | None = None,
    method: str = "certified",
    cuts: bool = True,
    segments: int | None = None,
    engine: str | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    gap: float = DEFAULT_GAP,
) -> Result:
    """Find the cheapest candidates to build so that a nomination can be carried.

    The plan is in `result.table("candidates")`. Only construction counts in the objective.

    Args:
        case: a case from `read` or `from_frames`, or a path to read.
        nomination: its name; needed if the case has several.
        loop_all: offers a parallel copy, `loop_ID`, of every existing pipe.
        loop_cost: `(a, b)`, so that a copy costs `L (a + b D^2.5)` for L in km and D in mm.
        stress: multiplies the flow limits of every supply and demand; 1.25 is 25% more gas.
        preset: "lanl" reads the network as GasSteadyOpt.jl's published runs did.
        eos: replaces the case's equation of state.
        headroom: frees each supply to deliver from 0 to `1 + headroom` times its nomination.
        method: "certified"; "misoc" or "hull" for a bound only; "pla" for a piecewise linear
            approximation; or "minlp" for a global solver.
        cuts: whether to add the integer cuts on flow directions. They never change the optimum.
        segments: for "pla": the chords on each curve, 60 by default.
        engine: by default `PYGASJL_ENGINE`, or else "embedded".
        solver: the JuMP solver, for the Julia engine.
        solver_options: passed to the solver.
        time_limit: seconds for the whole solve, after which the best plan and bound are returned.
        gap: the relative gap within which a verified plan is called optimal.

    Raises:
        InputError: the case or an option cannot be used.
        Interrupted: on Ctrl-C; it carries the result so far.
    """
    controls = Controls.checked(method, METHODS, engine, solver, solver_options, time_limit, gap)
    if segments is not None and method != "pla":
        raise InputError(f"segments are a choice of method 'pla', not of {method!r}")
    chords = PAPER_SEGMENTS if segments is None else segments
    if not isinstance(chords, int) or chords < 1:
        raise InputError(f"segments must be a whole number, at least 1; got {segments}")
    if loop_cost is not None and not loop_all:
        raise InputError("a loop cost was given, but no loops are offered; add loop_all")
    if not 0 <= stress < float("inf"):
        raise InputError(f"stress is a factor, finite and not negative; got {stress}")
    options = {
        **Reading(preset, eos, headroom, None, stress, stress).options(),
        "loop_cost": list(LOOP_COST if loop_cost is None else loop_cost) if loop_all else None,
        "cuts": cuts,
        "segments": chords if method == "pla" else None,
    }
    loaded = as_case(case)
    posed = expansion_instance(loaded, nomination, options)

    def work(instance: Instance, engine: Engine, clock: Clock) -> Outcome:
        if method == "certified":
            return certified_expansion(instance, engine, clock, gap, cuts)
        return _solve_as_published(instance, engine, clock, controls, cuts, chords)

    return run("expansion", loaded, posed, controls, options, work, judged_expansion)


def expansion_instance(case: Case, nomination: str | None, options: Mapping[str, Any]) -> Instance:
    """The problem that a result's `options` describe, with its loops among the arcs."""
    chosen, loop_cost = case.nomination(nomination), options.get("loop_cost")
    with located(case.source):
        instance = Reading.from_options(options).instance(case.network, chosen)
        return instance if loop_cost is None else with_loops(instance, loop_cost)


def result_checks(
    case: Case, result: Result, tables: Mapping[str, ResultTable]
) -> tuple[Instance, Iterator[Check]]:
    instance = expansion_instance(case, result.nomination, result.options)
    return instance, expansion_checks(instance, tables, result.objective)


def _solve_as_published(
    instance: Instance, engine: Engine, clock: Clock, controls: Controls, cuts: bool, chords: int
) -> Outcome:
    """One solver call on the whole network, with no reduction."""
    circuit, candidates = candidate_circuit(instance)
    circuit = with_flow_ranges(with_finite_flows(with_pipe_capacities(circuit)), must_hold=False)
    builder, method = Builder(), controls.method
    model = add_expansion(builder, circuit, candidates, cuts)
    program = builder.build()

    def interpret(x: Floats) -> Point:
        return expansion_point(instance, model.steady.point(x), model.plan(x))

    if method == "minlp":
        search = VerifiedSearch(engine, clock, controls.gap, interpret)
        solve_exactly(directed(program, model.forward), search)
        return search.outcome()
    if method == "pla":
        solution = engine.solve(incremental(program, chords), clock, Effort(controls.gap))
        message = _message(solution, clock, "the approximation has no point, which proves nothing")
        point = None if solution.x is None else interpret(solution.x)
        return Outcome(point, message=message, claim="approximate")
    relaxed = misoc(program, model.forward, model.present) if method == "misoc" else hull(program)
    if controls.solver is None:  # on these cones, cuts for HiGHS are faster than SCIP
        solution = solve_by_cuts(relaxed, engine, clock, controls.gap / 10)
    else:
        solution = engine.solve(relaxed, clock, Effort(controls.gap / 10))
    if solution.verdict is Verdict.INFEASIBLE:
        return no_point_exists(f"the {method} relaxation", solution.word)
    message = _message(solution, clock, "")
    point = None if solution.x is None else interpret(solution.x)
    return Outcome(point, solution.bound, message, "relaxed", word=solution.word)


def _message(solution: Solution, clock: Clock, if_infeasible: str) -> str:
    if solution.verdict is Verdict.STOPPED:
        return "stopped before the optimum was reached" if clock.expired else solution.message
    return if_infeasible if solution.verdict is Verdict.INFEASIBLE else ""
