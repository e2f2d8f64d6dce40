"""The steps of `capacity`."""

import math

from pygasjl.errors import InputError
from pygasjl.problems.capacity.limits import binding_limits
from pygasjl.problems.capacity.posing import Question, question_of
from pygasjl.problems.capacity.summary import show_capacity
from pygasjl.problems.steady.certified import certified_steady
from pygasjl.problems.steady.explain import WHY_NOT
from pygasjl.results.table import Tables
from pygasjl.solving.explain.shortfall import show_why_not
from pygasjl.solving.options import Options
from pygasjl.solving.steps import Outcome, Steps, Work
from pygasjl.verification.steady import assess_steady
from pygasjl.verification.verdict import Assessment


def _prepare(options: Options) -> Options:
    if options["at"] is None:
        raise InputError("capacity needs the demand or supply to look at (--at ID)")
    return {name: str(options[name]) for name in ("at", "counterpart") if options[name] is not None}


def _solve(question: Question, work: Work) -> Outcome:
    return certified_steady(question.gas, work, choose=True)


def _assess(question: Question, tables: Tables) -> Assessment:
    return assess_steady(question.gas, tables)


def _explained(question: Question, outcome: Outcome, work: Work) -> Outcome:
    at, (least, most) = question.at, question.nominated
    about = {"element": at.id, "table": at.table, "flow_min": least, "flow_max": most}
    outcome = outcome.noting(at=about)
    if outcome.bound == math.inf:
        remark = f"the rest of the nomination cannot be carried, whatever flows at {at.id}"
        return WHY_NOT(question.gas, outcome.noting(remark), work)
    if outcome.point is None or not outcome.point.verification:
        return outcome
    if (limits := binding_limits(question.gas, outcome.point, work)) is None:
        return outcome.noting("the limits that stop it could not be computed")
    return outcome.noting(bottlenecks=limits)


STEPS = Steps(question_of, _solve, _assess, show_capacity, _explained, show_why_not, _prepare)
