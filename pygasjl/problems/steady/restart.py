"""A solve that starts from a point of the same network with more of it in service."""

import numpy as np

from pygasjl.model.circuit.build import circuit_of, point_of
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint
from pygasjl.network.reading import Instance
from pygasjl.optimise.search import relative_gap
from pygasjl.problems.steady.certified import Memory, certified_steady
from pygasjl.problems.steady.stated import steady_point
from pygasjl.results.table import ResultTable, Tables
from pygasjl.solving.steps import Outcome, Work


def restarted(instance: Instance, start: Tables, work: Work) -> Outcome:
    """The old point is verified anew. Its bound is void, since a pipe less can lower the cost."""
    circuit, point = circuit_of(instance), point_of(instance, _in_service(instance, start))
    if not instance.least_fuel:
        kept, floor = steady_point(instance, point), circuit.merit_order_bound()
        if kept.verification and relative_gap(kept.objective, floor, 0.0) <= work.gap:
            return Outcome(kept, floor, "the point of the whole network still holds")
    work.memory["settings"] = memory = Memory()
    memory.remember(point, _decisions(circuit, point))
    return certified_steady(instance, work)


def _in_service(instance: Instance, tables: Tables) -> Tables:
    kept = dict(tables)
    for name in ("arcs", "supplies", "demands"):
        table = tables[name]
        rows = np.array([k in getattr(instance.network, name).position for k in table.ids], bool)
        kept[name] = ResultTable(table.ids[rows], {c: v[rows] for c, v in table.columns.items()})
    return kept


def _decisions(circuit: Circuit, point: CircuitPoint) -> np.ndarray:
    """NaN for a group of which `point` follows none."""
    group, followed = circuit.decision_group, circuit.followed_at(point).decision
    is_followed = np.isin(np.arange(len(group)), followed)
    return np.where(np.isin(group, group[followed]), is_followed, np.nan)
