"""The dispatch problem's steps and methods."""

import math
from dataclasses import replace

from pygasjl.arrays import Floats
from pygasjl.network.joint import JointInstance
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.proof.global_solver import solve_exactly
from pygasjl.optimise.relaxations.pipe_cone import micp
from pygasjl.solving.joint.exact import ExactSolve
from pygasjl.solving.joint.steps import joint_steps
from pygasjl.solving.steps import Outcome, Work


def _solve(joint: JointInstance, work: Work) -> Outcome:
    method, is_warm = work.method, work.options["start"] == "warm"
    exact = ExactSolve(joint, work, by_simplex=method != "nlp")
    search, bounding, cold = exact.search, exact.bounding, exact.model.cold_start(exact.program)
    if method == "nlp":
        return exact.by_interior_points(cold, warm=is_warm)
    if method == "minlp":
        solve_exactly(exact.program.within(exact.implied.lower, exact.implied.upper), search)
        return search.outcome()
    if method == "micp":
        bounding.solve(search.clock)  # a conic solver that is stopped early has no useful bound
        bounding.cut(search.clock)
        conic = micp(exact.implied, exact.model.cones)
        solution = search.engine.solve(conic, search.clock, Effort(search.gap))
        search.prove(solution.bound, "the mixed-integer convex relaxation", solution.word)
        return _relaxed(exact, solution.x, "" if search.clock.remaining else solution.message)
    if not is_warm:
        return exact.by_linear_programs(cold, method == "smilp")
    bounding.solve(search.clock)
    if method == "polyhedral" or bounding.x is None:
        bounding.cut(search.clock)
        outcome = _relaxed(exact, bounding.x, bounding.message)
        return outcome if method == "polyhedral" else replace(outcome, claim="exact")
    return exact.by_linear_programs(bounding.x, method == "smilp")


def _relaxed(exact: ExactSolve, x: Floats | None, message: str) -> Outcome:
    if exact.search.bound == math.inf:
        return exact.search.outcome()
    point = None if x is None else exact.interpret(x)
    return replace(exact.search.outcome(), point=point, message=message, claim="relaxed")


STEPS = joint_steps(_solve)
