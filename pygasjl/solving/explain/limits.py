"""The limits in a problem's data, each of which can be lifted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from pygasjl.arrays import Floats, Mask, Names
from pygasjl.network.elements import Arcs
from pygasjl.network.network import Network
from pygasjl.network.nomination import EVERY
from pygasjl.network.reading import Instance
from pygasjl.network.storage import Storage
from pygasjl.network.table import Table
from pygasjl.network.with_storage import WithStorage

#: By table and column: which rows keep their limit.
Held: TypeAlias = Mapping[tuple[str, str], Mask]
SomeTable = TypeVar("SomeTable", bound=Table)

#: Relaxations need an upper pressure limit: a lifted one is this many times the network's highest.
_CEILING = 3.0
_AMPLE = 100.0  # for the other limits that must stay finite
_WIDER = 100.0  # a pipe or resistor so widened has next to no resistance
_ARC_LIMITS = (
    *("pressure_min", "pressure_max", "inlet_min", "inlet_max", "outlet_min", "outlet_max"),
    *("pressure_set", "ratio_max", "differential_min", "differential_max", "flow_min", "flow_max"),
    *("power_max", "volume_flow_min", "volume_flow_max"),
)
_UNITS = {"pressure": "Pa", "pressure_difference": "Pa", "flow": "kg/s", "mass": "kg", "time": "s"}
_UNITS |= {"power": "W", "ramp": "W/s", "angle": "rad", "volume_flow": "m3/s", "diameter": "m"}


class Limits(NamedTuple):
    """One column of a table. Without `values` it is a rule, such as a decision group."""

    table: str
    name: str
    ids: Names | Sequence[str]
    values: Floats | None = None
    lifted: Any = None
    unit: str = ""

    @classmethod
    def of(cls, name: str, table: Table, lifted: Mapping[str, Any]) -> list["Limits"]:
        units = {column: _UNITS.get(spec.quantity, "") for column, spec in table.schema().items()}
        return [cls(name, c, table.id, getattr(table, c), to, units[c]) for c, to in lifted.items()]

    @property
    def rows(self) -> list[int]:
        """Those that limit anything."""
        if self.values is None:
            return list(range(len(self.ids)))
        return list(np.flatnonzero((self.values != self.lifted) & ~np.isnan(self.values)).tolist())

    def describe(self, row: int | None) -> dict[str, Any]:
        """Without a `row`, all of them."""
        value = None if self.values is None or row is None else float(self.values[row])
        element = EVERY if row is None else self.ids[row]
        found = {"element": element, "table": self.table, "limit": self.name}
        return found | {"value": value, "unit": self.unit}


def with_kinds(limits: list[dict[str, Any]], arcs: Arcs) -> list[dict[str, Any]]:
    """Described limits, of which an arc's also says what kind of arc it is."""
    return [
        row | {"kind": arcs.kind[arcs.index(row["element"])]}
        if row["table"] == "arcs" and row["element"] in arcs.position
        else row
        for row in limits
    ]


def lifted(table: SomeTable, name: str, limits: Sequence[Limits], held: Held) -> SomeTable:
    columns = {
        each.name: np.where(held[name, each.name], getattr(table, each.name), each.lifted)
        for each in limits
        if each.table == name and each.values is not None
    }
    return replace(table, **columns)


def gas_limits(instance: Instance) -> list[Limits]:
    """The preferred first."""
    network, supplies = _with_nominated_limits(instance), instance.nomination.supplies
    highest = min(_CEILING * network.nodes.pressure_max.max(), instance.pressure_ceiling)
    free = {name: Arcs.schema()[name].default for name in _ARC_LIMITS}
    return [
        *Limits.of("nodes", network.nodes, {"pressure_min": 0.0, "pressure_max": highest}),
        *Limits.of("arcs", network.arcs, free),
        Limits("arcs", "machines", [station.id for station in network.machines]),
        *Limits.of(
            "supplies", supplies, {"flow_min": supplies.flow_min.clip(max=0), "flow_max": np.inf}
        ),
        Limits("decision_groups", "decisions", [group.id for group in network.groups]),
        *Limits.of("arcs", network.arcs, {"diameter": _WIDER * network.arcs.diameter}),
    ]


def with_gas_limits(instance: Instance, held: Held) -> Instance:
    network, nomination = _with_nominated_limits(instance), instance.nomination
    limits, nodes, arcs = gas_limits(instance), network.nodes, network.arcs
    network = replace(
        network,
        nodes=lifted(nodes, "nodes", limits, held),
        arcs=lifted(arcs, "arcs", limits, held),
        groups=tuple(compress(network.groups, held["decision_groups", "decisions"])),
        machines=tuple(compress(network.machines, held["arcs", "machines"])),
        typical_of=instance.network.nodes,
    )
    nomination = replace(
        nomination,
        supplies=lifted(nomination.supplies, "supplies", limits, held),
        pressure_min=np.zeros(len(nodes)),
        pressure_max=np.full(len(nodes), np.inf),
        pipe_pressure_max=np.full(len(arcs), np.inf),
        pressure_set=np.full(len(arcs), np.nan),
    )
    return replace(instance, network=network, nomination=nomination)


def _with_nominated_limits(instance: Instance) -> Network:
    network, nomination = instance.network, instance.nomination
    nodes, arcs, given = network.nodes, network.arcs, nomination.pressure_set
    highest = np.minimum(nodes.pressure_max, nomination.pressure_max)
    nodes = replace(
        nodes,
        pressure_min=np.maximum(nodes.pressure_min, nomination.pressure_min),
        pressure_max=highest.clip(max=instance.pressure_ceiling),
    )
    arcs = replace(
        arcs,
        pressure_max=np.minimum(arcs.pressure_max, nomination.pipe_pressure_max),
        pressure_set=np.where(np.isnan(given), arcs.pressure_set, given),
    )
    return replace(network, nodes=nodes, arcs=arcs)


def storage_limits(data: WithStorage) -> list[Limits]:
    storage, stores, times = data.storage, data.storage.stores, {"min_up": 0.0, "min_down": 0.0}
    ample = _AMPLE * max(data.tolerances.flow * 1e4, stores.withdrawal_max.max(initial=0))
    rates = {name: getattr(stores, name) + ample for name in ("injection_max", "withdrawal_max")}
    swing = ample * np.prod(data.timeline)
    levels = {"level_min": stores.level_min - swing, "level_max": stores.level_max + swing}
    return [
        *Limits.of("stores", stores, rates | levels),
        *Limits.of("compressors", storage.compressors, times),
        *Limits.of("valves", storage.valves, times),
    ]


def with_storage_limits(data: WithStorage, gas: Instance, held: Held) -> tuple[Storage, Network]:
    """And the network of the lifted `gas` with the ratios that fuel needs."""
    limits, arcs = storage_limits(data), gas.network.arcs
    tables = {
        name: lifted(getattr(data.storage, name), name, limits, held)
        for name in ("stores", "compressors", "valves")
    }
    ratio, rows = arcs.ratio_max.copy(), data.arcs_of(data.storage.compressors)
    ratio[rows] = np.minimum(ratio[rows], data.network.arcs.ratio_max[rows].clip(min=_AMPLE))
    network = replace(gas.network, arcs=replace(arcs, ratio_max=ratio))
    return replace(data.storage, **tables), network
