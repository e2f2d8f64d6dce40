"""What is given when time runs out before there is a point: one with little curtailed."""

import math
from dataclasses import replace

from pygasjl.network.reading import Instance
from pygasjl.problems.steady.certified import certified_steady
from pygasjl.solving.explain.shortfall import curtailment
from pygasjl.solving.steps import Outcome, Point, Work, no_point_exists
from pygasjl.verification.steady import assess_steady

_RESERVE = 0.1  # of the time limit, until there is a point


def has_fallback(instance: Instance, work: Work) -> bool:
    """An outage seeks its own shortfall, with a time limit of its own."""
    is_limited = work.options["time_limit"] is not None and work.outage is None
    return is_limited and work.method == "certified" and not instance.curtailable


def with_reserve(work: Work) -> Work:
    return replace(work, clock=work.clock.holding_back(_RESERVE))


def with_fallback(instance: Instance, outcome: Outcome, work: Work) -> Outcome:
    """The limits are widened, so that a bound above 0 is a proof."""
    curtailable = instance.with_curtailment()
    cure = replace(work, memory={}).attempt(certified_steady, curtailable.widened())
    if cure.bound > instance.tolerances.flow and not cure.word:
        outcome = no_point_exists("the bound on the least curtailment")
    elif cure.point is not None:
        demands = cure.point.tables["demands"]
        served = replace(demands, columns={"flow": demands.columns["flow"]})
        whole = Point.of(assess_steady, instance, {**cure.point.tables, "demands": served})
        if whole.verification:
            return replace(outcome, point=whole, message="time limit reached")
    if (
        outcome.bound < math.inf
        and work.clock.elapsed >= (1 - _RESERVE) * work.options["time_limit"]
    ):
        outcome = replace(outcome, message="time limit reached")
    point = cure.point and Point.of(assess_steady, curtailable, cure.point.tables)
    if point is None or not point.verification:
        return outcome
    details = curtailment(instance, replace(cure, point=point))
    return replace(outcome, fallback=point if outcome.bound < math.inf else None).noting(**details)
