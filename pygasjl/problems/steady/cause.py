"""Why a nomination cannot be transported: a few limits that cannot all hold."""

from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from pygasjl.clock import Clock
from pygasjl.errors import Infeasible
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.ranges import with_flow_ranges, with_loose_flows
from pygasjl.model.reduction.reduce import Reducer
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.elements import Arcs
from pygasjl.network.reading import Instance
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.proof.minimal_conflict import minimal_conflict
from pygasjl.optimise.ranges.propagate import propagate
from pygasjl.optimise.search import Search

#: Relaxations need an upper pressure limit: a lifted one is this many times the network's highest.
_CEILING = 3.0
_SECONDS_PER_TEST = 10.0
_ARC_LIMITS = (
    *("inlet_min", "inlet_max", "outlet_min", "outlet_max", "pressure_set", "ratio_max"),
    *("differential_min", "differential_max", "flow_min", "flow_max"),
    *("power_max", "volume_flow_min", "volume_flow_max"),
)
_UNITS = {"pressure": "Pa", "pressure_difference": "Pa", "flow": "kg/s"}
_UNITS |= {"power": "W", "volume_flow": "m3/s"}


class _Limit(NamedTuple):
    table: str
    name: str
    row: int


def cause(instance: Instance, engine: Engine, clock: Clock) -> list[dict[str, Any]] | None:
    """Limits that are proved to conflict even with all others lifted; None if time ran out."""
    limits = _Limits(instance)
    everything, groups = limits.all(), instance.network.groups
    # A group with one decision is part of the layout, and is blamed only if nothing else is.
    layout = [
        x for x in everything if x.table == "decision_groups" and len(groups[x.row].decisions) == 1
    ]
    fixed = set(layout)
    others = [x for x in everything if x not in fixed]
    conflict = _conflict(limits, others, layout, engine, clock)
    if conflict == [] and layout:
        conflict = _conflict(limits, layout, [], engine, clock)
    return None if conflict is None else [limits.describe(limit) for limit in conflict]


def _conflict(
    limits: "_Limits", suspects: list[_Limit], given: list[_Limit], engine: Engine, clock: Clock
) -> list[_Limit] | None:
    def by_propagation(held: list[_Limit]) -> bool:
        return not clock.expired and _propagated(limits.circuit(given + held)) is None

    def by_solving(held: list[_Limit]) -> bool:
        if clock.expired:
            return False
        if (program := _propagated(limits.circuit(given + held))) is None:
            return True
        search = Search(engine, clock.share(_SECONDS_PER_TEST), 0.0, accept=lambda _: True)
        certify(program, search)
        return search.bound == np.inf

    if by_propagation(suspects):  # far cheaper, and it leaves few limits for the full test
        few = minimal_conflict(suspects, by_propagation)
        return None if clock.expired else minimal_conflict(few, by_solving)
    conflict = minimal_conflict(suspects, by_solving)
    return None if clock.expired else conflict


def _propagated(circuit: Circuit) -> Program | None:
    """The question whether the circuit has any point; None if propagation already denies it."""
    free_of_cost = replace(circuit.injections, cost=np.zeros(len(circuit.injections)))
    builder = Builder()
    try:
        reduction = Reducer().reduce(replace(circuit, injections=free_of_cost, fixed_cost=0.0))
        add_steady_flow(builder, with_flow_ranges(with_loose_flows(reduction.circuit)))
        return propagate(builder.build())
    except Infeasible:
        return None


class _Limits:
    """The limits of an instance, each of which can be lifted."""

    def __init__(self, instance: Instance) -> None:
        network, nomination = instance.network, instance.nomination
        full, nominated = circuit_of(instance), nomination.pressure_set
        arcs = replace(
            network.arcs,
            pressure_set=np.where(np.isnan(nominated), network.arcs.pressure_set, nominated),
        )
        self._instance = replace(
            instance,
            network=replace(network, arcs=arcs),
            nomination=replace(nomination, pressure_set=np.full(len(arcs), np.nan)),
        )
        low, high = (
            full.scale.pressure * full.potential.pressures(v)
            for v in (full.potential_min, full.potential_max)
        )
        supplies, schema = nomination.supplies, Arcs.schema()
        #: By table and name, the preferred first: the values, and what they become if lifted.
        self._columns: dict[tuple[str, str], tuple[Any, Any]] = {
            ("nodes", "pressure_min"): (low, 0.0),
            ("nodes", "pressure_max"): (high, _CEILING * high.max()),
            **{("arcs", name): (getattr(arcs, name), schema[name].default) for name in _ARC_LIMITS},
            ("stations", "machines"): (np.ones(len(network.machines)), 0.0),
            ("supplies", "flow_min"): (supplies.flow_min, supplies.flow_min.clip(max=0)),
            ("supplies", "flow_max"): (supplies.flow_max, np.inf),
            ("decision_groups", "decisions"): (np.ones(len(network.groups)), 0.0),
        }

    def all(self) -> list[_Limit]:
        return [
            _Limit(table, name, int(row))
            for (table, name), (values, lifted) in self._columns.items()
            for row in np.flatnonzero((values != lifted) & ~np.isnan(values))
        ]

    def circuit(self, held: list[_Limit]) -> Circuit:
        """With every limit lifted but those `held`."""
        tables: dict[str, dict[str, Any]] = {}
        for (table, name), (values, lifted) in self._columns.items():
            tables.setdefault(table, {})[name] = np.broadcast_to(lifted, values.shape).copy()
        for table, name, row in held:
            tables[table][name][row] = self._columns[table, name][0][row]
        network, nomination = self._instance.network, self._instance.nomination
        groups = zip(network.groups, tables["decision_groups"]["decisions"], strict=True)
        network = replace(
            network,
            arcs=replace(network.arcs, **tables["arcs"]),
            groups=tuple(group for group, is_held in groups if is_held),
            machines=tuple(compress(network.machines, tables["stations"]["machines"])),
        )
        nomination = replace(
            nomination, supplies=replace(nomination.supplies, **tables["supplies"])
        )
        circuit = circuit_of(replace(self._instance, network=network, nomination=nomination))
        unit = circuit.scale.pressure
        low, high = (circuit.potential(limit / unit) for limit in tables["nodes"].values())
        return replace(circuit, potential_min=low, potential_max=high)

    def describe(self, limit: _Limit) -> dict[str, Any]:
        network = self._instance.network
        found = {"table": limit.table, "limit": limit.name}
        if limit.table == "decision_groups":
            return {"element": network.groups[limit.row].id, **found, "value": None, "unit": ""}
        if limit.table == "stations":
            station = network.machines[limit.row].id
            return {"element": station, **found, "table": "arcs", "value": None, "unit": ""}
        table = getattr(network, limit.table)
        value = float(self._columns[limit.table, limit.name][0][limit.row])
        unit = _UNITS.get(table.schema()[limit.name].quantity, "")
        return {"element": table.id[limit.row], **found, "value": value, "unit": unit}
