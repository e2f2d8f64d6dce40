"""`explain=True`: prices and bottlenecks of a point, or the cause and cure of infeasibility."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pygasjl.network.reading import Instance
from pygasjl.problems.steady.cause import cause
from pygasjl.problems.steady.certified import certified_steady
from pygasjl.problems.steady.prices import priced
from pygasjl.solving.steps import Outcome, Work

_CURTAILMENT_SECONDS = 120.0  # then its best verified point is given, with the bound


def explained(instance: Instance, outcome: Outcome, work: Work) -> Outcome:
    """With its explanation, if one is asked for. The message says what could not be explained."""
    if not work.options["explain"]:
        return outcome
    details, point, missing = dict(outcome.details), outcome.point, []
    engine, clock = work.engine, work.clock
    if outcome.bound == math.inf:
        if (conflict := cause(instance, engine, clock.share(clock.remaining / 2))) is None:
            missing.append("no cause was found in time")
        else:
            details["cause"] = conflict
        curing = replace(work, clock=clock.share(_CURTAILMENT_SECONDS), memory={})
        cure = curing.attempt(certified_steady, instance.with_curtailment())
        if cure.point is not None:
            details["curtailment"] = _curtailment(cure, instance.tolerances.flow)
        else:
            missing.append(
                "no curtailment helps"
                if cure.bound == math.inf
                else "no curtailment was found in time"
            )
    elif point is not None and point.verification:
        if (found := priced(instance, point, engine, clock)) is None:
            missing.append("prices could not be computed")
        else:
            prices, details["bottlenecks"] = found
            nodes = point.tables["nodes"].with_columns(price=prices)
            point = replace(point, tables={**point.tables, "nodes": nodes})
    elif point is not None:
        missing.append("prices need a verified point")
    return replace(outcome, point=point, details=details).noting(*missing)


def _curtailment(cure: Outcome, tolerance: float) -> dict[str, Any]:
    assert cure.point is not None
    demands = cure.point.tables["demands"]
    short = demands.columns["curtailed"]
    exits = {
        demands.ids[k]: float(short[k]) for k in np.argsort(-short) if short[k] > tolerance / 10
    }
    return {"total": cure.point.objective, "bound": max(cure.bound, 0.0), "exits": exits}
