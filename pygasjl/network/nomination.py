"""One load situation of a network."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.errors import InputError, located
from pygasjl.network.elements import Demands, Supplies
from pygasjl.network.gas import Gas
from pygasjl.network.machines import USUAL_AMBIENT
from pygasjl.network.network import Network
from pygasjl.network.outage import Element, SomeTable
from pygasjl.network.table import LATER, NO_LIMIT, Table

EVERY = "*"


@dataclass(frozen=True, eq=False)
class Nomination:
    """Flow ranges and prices, and pressure limits that hold on top of the network's own."""

    name: str
    supplies: Supplies
    demands: Demands
    pressure_min: Floats  # by node
    pressure_max: Floats
    pipe_pressure_max: Floats  # by arc
    pressure_set: Floats  # by arc; replaces the network's set point unless NaN
    ambient: Mapping[str, float] = field(
        default_factory=dict, metadata=LATER
    )  # by station or EVERY
    gas: Gas | None = field(default=None, metadata=LATER)  # in place of the network's
    #: By node, pressure limits in place of the network's.
    node_limits: Mapping[str, tuple[float, float]] = field(default_factory=dict, metadata=LATER)
    out_of_service: tuple[Element, ...] = field(default=(), metadata=LATER)  # sorted
    #: What a scenario changes in the power grid: by table, id and column, and its `load_scale`.
    grid: Mapping[str, Any] = field(default_factory=dict, metadata=LATER)

    @classmethod
    def of(cls, network: Network, name: str) -> "Nomination":
        """The nomination that the network's own tables describe."""
        nodes, arcs = len(network.nodes), len(network.arcs)
        return cls(
            name,
            network.supplies,
            network.demands,
            pressure_min=np.zeros(nodes),
            pressure_max=np.full(nodes, np.inf),
            pipe_pressure_max=np.full(arcs, np.inf),
            pressure_set=np.full(arcs, np.nan),
        )

    def validated(self, network: Network) -> "Nomination":
        self.supplies.validate()
        (demands := self.demands.with_finite_limits()).validate()
        network.nodes.require(
            self.pressure_min <= self.pressure_max, "lower pressure limit above upper"
        )
        limits = {
            name: (low, min(high, NO_LIMIT)) for name, (low, high) in self.node_limits.items()
        }
        for name, (low, _) in limits.items():
            if not 0 <= low < math.inf:
                raise InputError(f"node {name!r}: its lower limit must be finite, and not negative")
        return replace(self, demands=demands, node_limits=limits)

    def moved(self, before: Network, network: Network) -> "Nomination":
        """For another network, whose new elements are as its own tables describe them."""
        own = Nomination.of(network, self.name)

        def by_id(table: str, column: str) -> Floats:
            old, new = getattr(before, table), getattr(network, table)
            return np.append(getattr(self, column), getattr(own, column))[_sources(old, new)]

        return replace(
            self,
            supplies=_for_ids(self.supplies, network.supplies),
            demands=_for_ids(self.demands, network.demands),
            pressure_min=by_id("nodes", "pressure_min"),
            pressure_max=by_id("nodes", "pressure_max"),
            pipe_pressure_max=by_id("arcs", "pipe_pressure_max"),
            pressure_set=by_id("arcs", "pressure_set"),
            ambient={
                station: kelvin
                for station, kelvin in self.ambient.items()
                if station in network.arcs.position or station not in before.arcs.position
            },
            out_of_service=tuple(
                e for e in self.out_of_service if e.id in getattr(network, e.table).position
            ),
        )

    def network_of(self, network: Network) -> Network:
        """With what this nomination replaces in it."""
        if self.gas is None and not self.node_limits:
            return network
        return _replaced(network, self.gas, tuple(self.node_limits.items()))

    def require_ambient(self, network: Network) -> None:
        for station, kelvin in self.ambient.items():
            with located("ambient temperature"):
                if station != EVERY:
                    network.arcs.index(station)
                if not 173.15 <= kelvin <= 373.15:
                    raise InputError(f"{kelvin:g} K is not between -100 and 100 Celsius")

    def ambient_at(self, station: str) -> float:
        return self.ambient.get(station, self.ambient.get(EVERY, USUAL_AMBIENT))

    def scaled(self, supply: float, demand: float) -> "Nomination":
        return replace(
            self, supplies=self.supplies.scaled(supply), demands=self.demands.scaled(demand)
        )


def _sources(old: Table, new: Table) -> Indices:
    """For each row of `new`, its place in both tables joined; in `old` if that has it."""
    rows = [old.position.get(name, len(old) + row) for row, name in enumerate(new.id)]
    return np.array(rows, dtype=np.intp)


def _for_ids(old: SomeTable, new: SomeTable) -> SomeTable:
    return old.joined(new).take(_sources(old, new))


@lru_cache(maxsize=8)  # so that like nominations share all that is kept by network
def _replaced(
    network: Network, gas: Gas | None, limits: tuple[tuple[str, tuple[float, float]], ...]
) -> Network:
    nodes = network.nodes
    ranges = np.array([nodes.pressure_min, nodes.pressure_max])
    for name, given in limits:
        ranges[:, nodes.index(name)] = given
    nodes = replace(nodes, pressure_min=ranges[0], pressure_max=ranges[1])
    return replace(network if gas is None else network.with_gas(gas), nodes=nodes)
