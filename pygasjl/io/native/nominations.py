"""Named nominations: each lists only where it departs from the network's own tables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located
from pygasjl.io.records import read_value
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_mapping
from pygasjl.network.network import Network
from pygasjl.network.nomination import EVERY, Nomination
from pygasjl.network.table import NUMBER, Table


class _Part(NamedTuple):
    key: str
    table: Table
    quantity: str
    columns: tuple[Floats, ...]  # one value, or a lower and an upper one


def _parts(network: Network, nomination: Nomination) -> Iterator[_Part]:
    supplies, demands = nomination.supplies, nomination.demands
    yield _Part("supplies", supplies, "flow", (supplies.flow_min, supplies.flow_max))
    yield _Part("demands", demands, "flow", (demands.flow_min, demands.flow_max))
    yield _Part("costs", supplies, NUMBER, (supplies.cost,))
    yield _Part("values", demands, NUMBER, (demands.value,))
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
        base = Nomination.of(self.network, self.name)
        parts = list(_parts(self.network, base))
        with located(f"{self.source}: nomination {self.name!r}"):
            given = as_mapping(self.given, "it", [*(part.key for part in parts), "ambient"])
            read = {part.key: self._read(part, given.get(part.key)) for part in parts}
            (supply_min, supply_max), (demand_min, demand_max) = read["supplies"], read["demands"]
            return Nomination(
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
            ).validated(self.network)

    def _ambient(self, given: Any) -> dict[str, float]:
        """One temperature for all stations, or one for each."""
        by_station = {EVERY: given} if isinstance(given, str) else as_mapping(given, "ambient")
        with located("ambient"):
            return {key: read_value(v, "temperature", self.units) for key, v in by_station.items()}

    def _read(self, part: _Part, given: Any) -> Floats:
        columns = np.array(part.columns)
        for name, value in as_mapping(given, part.key).items():
            with located(f"{part.key}, {name!r}"):
                values = value if isinstance(value, list) else [value]
                if len(values) not in (1, len(columns)):
                    raise InputError("give one value" + " or [lower, upper]" * (len(columns) > 1))
                columns[:, part.table.index(name)] = [
                    read_value(v, part.quantity, self.units) for v in values
                ]
        return columns


def departures(network: Network, nomination: Nomination) -> dict[str, dict[str, Any]]:
    """What a loader needs in order to give `nomination` again; in SI units."""
    found = {}
    base = Nomination.of(network, nomination.name)
    for part, usual in zip(_parts(network, nomination), _parts(network, base), strict=True):
        columns = np.array(part.columns)
        differs = ((columns != np.array(usual.columns)) & ~np.isnan(columns)).any(axis=0)
        if differs.any():
            rows = zip(part.table.id[differs], columns[:, differs].T.tolist(), strict=True)
            found[part.key] = {name: v[0] if v[0] == v[-1] else v for name, v in rows}
    return found | ({"ambient": dict(nomination.ambient)} if nomination.ambient else {})
