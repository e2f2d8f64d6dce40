"""Named nominations: each lists only where it departs from the network's own tables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located, unknown
from pygasjl.io.csv_table import split_header
from pygasjl.io.native.network import read_gas
from pygasjl.io.records import read_value
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_mapping
from pygasjl.network.doubts import warn_of_excess, warn_of_free_supplies, warn_of_gas
from pygasjl.network.gas import QUALITIES, Gas
from pygasjl.network.network import Network
from pygasjl.network.nomination import EVERY, Nomination
from pygasjl.network.outage import elements_named
from pygasjl.network.table import GAS_PRICE, Table

_OF_GAS = (*QUALITIES, "composition")
_REPLACING = ("ambient", "gas", "node_limits", "out_of_service")


class _Part(NamedTuple):
    key: str
    table: Table
    quantity: str
    columns: tuple[Floats, ...]  # one value, or a lower and an upper one


def _parts(network: Network, nomination: Nomination) -> Iterator[_Part]:
    supplies, demands = nomination.supplies, nomination.demands
    yield _Part("supplies", supplies, "flow", (supplies.flow_min, supplies.flow_max))
    yield _Part("demands", demands, "flow", (demands.flow_min, demands.flow_max))
    yield _Part("costs", supplies, GAS_PRICE, (supplies.cost,))
    yield _Part("values", demands, GAS_PRICE, (demands.value,))
    yield _Part(
        "pressures", network.nodes, "pressure", (nomination.pressure_min, nomination.pressure_max)
    )
    yield _Part("pipe_pressure_max", network.arcs, "pressure", (nomination.pipe_pressure_max,))
    yield _Part("pressure_set", network.arcs, "pressure", (nomination.pressure_set,))


@dataclass(frozen=True)
class NominationLoader:
    source: str
    name: str
    given: Any
    network: Network
    units: Units

    def __call__(self) -> Nomination:
        with located(f"{self.source}: nomination {self.name!r}"):
            gas = self._gas(as_mapping(self.given, "it").get("gas"))
            base = Nomination.of(self.network.with_gas(gas) if gas else self.network, self.name)
            units = self.units.for_gas(gas) if gas else self.units
            parts = list(_parts(self.network, base))
            given = as_mapping(self.given, "it", [*(part.key for part in parts), *_REPLACING])
            read = {part.key: _read(part, given.get(part.key), units) for part in parts}
            (supply_min, supply_max), (demand_min, demand_max) = read["supplies"], read["demands"]
            nomination = Nomination(
                self.name,
                replace(
                    base.supplies, flow_min=supply_min, flow_max=supply_max, cost=read["costs"][0]
                ),
                replace(
                    base.demands, flow_min=demand_min, flow_max=demand_max, value=read["values"][0]
                ),
                pressure_min=read["pressures"][0],
                pressure_max=read["pressures"][1],
                pipe_pressure_max=read["pipe_pressure_max"][0],
                pressure_set=read["pressure_set"][0],
                ambient=self._ambient(given.get("ambient")),
                gas=gas,
                node_limits=self._node_limits(given.get("node_limits")),
                out_of_service=tuple(
                    sorted(elements_named(self.network, given.get("out_of_service")))
                ),
            ).validated(self.network)
            for table, least in ((base.supplies, supply_min), (base.demands, demand_min)):
                # A table's fixed flow is only the usual nomination, not a capacity.
                warn_of_excess(table, np.where(table.flow_min < table.flow_max, least, -np.inf))
            if not base.supplies.cost.any():
                warn_of_free_supplies(nomination.supplies, given.get("costs") or ())
            return nomination

    def _gas(self, given: Any) -> Gas | None:
        with located("gas"):
            for key in (given := as_mapping(given, "it")):
                if split_header(key)[0] not in _OF_GAS:
                    raise unknown("key", key, _OF_GAS)
        if all(value is None for value in given.values()):
            return None
        warn_of_gas(gas := read_gas(given, self.units, self.network.gas))
        return gas

    def _node_limits(self, given: Any) -> dict[str, tuple[float, float]]:
        nodes, named = self.network.nodes, as_mapping(given, "node_limits")
        part = _Part("node_limits", nodes, "pressure", (nodes.pressure_min, nodes.pressure_max))
        low, high = _read(part, named, self.units).tolist()
        return {name: (low[nodes.index(name)], high[nodes.index(name)]) for name in named}

    def _ambient(self, given: Any) -> dict[str, float]:
        """One temperature for all stations, or one for each."""
        by_station = {EVERY: given} if isinstance(given, str) else as_mapping(given, "ambient")
        with located("ambient"):
            return {key: read_value(v, "temperature", self.units) for key, v in by_station.items()}


def _read(part: _Part, given: Any, units: Units) -> Floats:
    columns = np.array(part.columns)
    for name, value in as_mapping(given, part.key).items():
        with located(f"{part.key}, {name!r}"):
            values = value if isinstance(value, list) else [value]
            if len(values) not in (1, len(columns)):
                raise InputError("give one value" + " or [lower, upper]" * (len(columns) > 1))
            columns[:, part.table.index(name)] = [
                read_value(v, part.quantity, units) for v in values
            ]
    return columns


def departures(network: Network, nomination: Nomination) -> dict[str, Any]:
    """What a loader needs in order to give `nomination` again; in SI units."""
    found: dict[str, Any] = {}
    gas = nomination.gas
    base = Nomination.of(network.with_gas(gas) if gas else network, nomination.name)
    for part, usual in zip(_parts(network, nomination), _parts(network, base), strict=True):
        columns = np.array(part.columns)
        differs = ((columns != np.array(usual.columns)) & ~np.isnan(columns)).any(axis=0)
        if differs.any():
            differs |= part.key == "costs"  # so that a free supply is seen to be meant
            rows = zip(part.table.id[differs], columns[:, differs].T.tolist(), strict=True)
            found[part.key] = {name: v[0] if v[0] == v[-1] else v for name, v in rows}
    replacing = {
        "ambient": dict(nomination.ambient),
        "gas": {name: v for name, v in (gas.as_given() if gas else {}).items() if name in _OF_GAS},
        "node_limits": {name: list(limits) for name, limits in nomination.node_limits.items()},
        "out_of_service": [element.name_in(network) for element in nomination.out_of_service],
    }
    return found | {key: value for key, value in replacing.items() if value}
