"""The expansion problem's steps, and its methods as published."""

import math
from dataclasses import replace

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located
from pygasjl.network.candidates import LOOP_COST, with_loops
from pygasjl.network.case import Case
from pygasjl.network.reading import Instance, Reading
from pygasjl.optimise.engines.base import Effort, Solution, Verdict
from pygasjl.optimise.local.interior import descend
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.proof.cones_by_cuts import solve_cones
from pygasjl.optimise.proof.global_solver import solve_exactly
from pygasjl.optimise.relaxations.incremental import incremental
from pygasjl.optimise.relaxations.misoc import directed, misoc
from pygasjl.optimise.relaxations.outer import outer
from pygasjl.optimise.relaxations.weymouth import hull
from pygasjl.optimise.search import Search
from pygasjl.problems.expansion.explain import WHY_NOT
from pygasjl.problems.expansion.model import Expansion, arc_by_arc
from pygasjl.problems.expansion.search import certified_expansion
from pygasjl.problems.expansion.summary import show_expansion
from pygasjl.problems.expansion.tables import expansion_point
from pygasjl.solving.explain.shortfall import show_why_not
from pygasjl.solving.options import Options
from pygasjl.solving.steps import Outcome, Point, Steps, VerifiedSearch, Work, no_point_exists
from pygasjl.verification.expansion import assess_expansion

_PAPER_SEGMENTS = 60
_LEAST_SECONDS = 10.0  # for the conversion, which otherwise gets as long as the relaxation took


def _prepare(options: Options) -> Options:
    chords = _PAPER_SEGMENTS if options["segments"] is None else options["segments"]
    if not isinstance(chords, int) or chords < 1:
        raise InputError(f"segments must be a whole number, at least 1; got {chords}")
    if options["loop_cost"] is not None and not options["loop_all"]:
        raise InputError("a loop cost was given, but no loops are offered; add loop_all")
    cost = LOOP_COST if options["loop_cost"] is None else options["loop_cost"]
    return {
        "loop_cost": list(cost) if options["loop_all"] else None,
        "segments": chords if options["method"] == "pla" else None,
    }


def _pose(case: Case, nomination: str | None, options: Options) -> Instance:
    """With its loops among the arcs."""
    chosen, loop_cost = case.nomination(nomination), options["loop_cost"]
    reading = Reading.from_options(options)
    with located(case.source):
        instance = reading.instance(case.network, chosen)
        return instance if loop_cost is None else with_loops(instance, loop_cost)


def _solve(instance: Instance, work: Work) -> Outcome:
    solve = certified_expansion if work.method == "certified" else _solve_as_published
    return solve(instance, work)


def _solve_as_published(instance: Instance, work: Work) -> Outcome:
    """One solver call on the whole network."""
    method, options = work.method, work.options
    model, program = arc_by_arc(instance, options["cuts"])

    def interpret(x: Floats) -> Point:
        return expansion_point(instance, model.steady.point(x), model.plan(x))

    def ended(solution: Solution, claim: str) -> Outcome:
        stop = "stopped before the optimum was reached" if work.clock.expired else solution.message
        point = None if solution.x is None else interpret(solution.x)
        return Outcome(point, message=stop * (solution.verdict is Verdict.STOPPED), claim=claim)

    if method == "minlp":
        search = VerifiedSearch(work, interpret)
        solve_exactly(directed(program, model.forward), search)
        return search.outcome()
    if method == "pla":
        solution = work.engine.solve(
            outer(incremental(program, options["segments"])), work.clock, Effort(work.gap)
        )
        if solution.verdict is Verdict.INFEASIBLE:
            return Outcome(message="the approximation has no point, which proves nothing")
        return ended(solution, "approximate")

    relaxed = misoc(program, model.forward, model.present) if method == "misoc" else hull(program)
    relaxed = outer(relaxed)  # planes for the laws of a power limit
    solution = solve_cones(relaxed, work.engine, work.clock, work.gap / 10, bool(options["solver"]))
    if solution.verdict is Verdict.INFEASIBLE:
        return no_point_exists(f"the {method} relaxation", solution.word)
    outcome = replace(ended(solution, "relaxed"), bound=solution.bound, word=solution.word)
    if solution.x is None:
        return outcome
    plan, clock = model.plan(solution.x), work.clock.share(max(work.clock.elapsed, _LEAST_SECONDS))
    search = VerifiedSearch(replace(work, clock=clock), interpret)
    _convert(program, model, solution.x, search)
    arcs, cost = instance.network.arcs, None if search.point is None else search.point.objective
    found = {"cost": cost, "built": arcs.id[arcs.is_candidate][plan].tolist()}
    return outcome.noting(conversion=found | {"proved_impossible": search.bound == math.inf})


def _convert(program: Program, model: Expansion, x: Floats, search: Search) -> None:
    """The paper's 4.4: a local solve with all binaries of the relaxation. Then the plan's alone."""
    x = x[: program.size]
    found = descend(program.with_binaries_of(x), x, search.engine, search.clock)
    if found is None or not search.offer(found.x, found.objective, "a local solve"):
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[model.built] = upper[model.built] = model.plan(x)
        certify(program.within(lower, upper), search)


STEPS = Steps(_pose, _solve, assess_expansion, show_expansion, WHY_NOT, show_why_not, _prepare)
