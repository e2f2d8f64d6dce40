"""One load situation of a network."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located
from pygasjl.network.elements import Demands, Supplies
from pygasjl.network.machines import USUAL_AMBIENT
from pygasjl.network.network import Network
from pygasjl.network.table import LATER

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
        self.demands.validate()
        network.nodes.require(
            self.pressure_min <= self.pressure_max, "lower pressure limit above upper"
        )
        return self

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
