"""A plan and its operating point: the steady checks, on the network as it would be built."""

from dataclasses import replace

import numpy as np

from pygasjl.errors import InputError
from pygasjl.network.candidates import as_built
from pygasjl.network.reading import Instance
from pygasjl.results.table import Tables
from pygasjl.verification.steady import OperatingPoint, steady_checks
from pygasjl.verification.verdict import Assessment, Check, aligned, objective_check


def assess_expansion(instance: Instance, tables: Tables) -> Assessment:
    arcs = instance.network.arcs
    candidates = arcs.take(arcs.is_candidate)
    stated = aligned(tables, "candidates", "built", candidates.id)
    if stated.ndim != 1 or not np.isin(stated, (0, 1)).all():
        raise InputError("the result's candidates table must say of each whether it is built")
    built = stated.astype(bool)
    present = ~arcs.is_candidate
    present[arcs.is_candidate] = built
    point = OperatingPoint.of(instance, tables)
    in_use = replace(point, flow=point.flow[present], state=point.state[present])
    idle, cost = np.abs(point.flow[~present]), float(candidates.build_cost[built].sum())
    names, count = np.unique(candidates.choice[built], return_counts=True)
    listed = aligned(tables, "candidates", "cost", candidates.id)
    return [
        *steady_checks(as_built(instance, present), in_use),
        Check("flow while not built", arcs.id[~present], idle, instance.tolerances.flow, "kg/s"),
        Check("one of a choice", names, np.where((count > 1) & (names != ""), np.inf, 0), 1.0, ""),
        objective_check(
            float(np.where(np.isnan(listed), candidates.build_cost, listed)[built].sum()), cost
        ),
    ], cost
