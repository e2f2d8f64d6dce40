"""What a gas network needs beyond its steady data to be run over time."""

from dataclasses import dataclass, field
from math import inf, nan
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from pygasjl.arrays import Floats, Mask, Names
from pygasjl.errors import InputError, unknown
from pygasjl.network.elements import STATIONS
from pygasjl.network.network import Network
from pygasjl.network.power import optional_rows, require_finite
from pygasjl.network.table import FLAG, NUMBER, TEXT, Table, column

#: How a pipe's last linepack compares with its initial one, where that is given.
ENDS = ("at_least", "equal", "free")


@dataclass(frozen=True, eq=False)
class PipeOperation(Table):
    """A pipe with no initial state starts with what it holds at the end."""

    element: ClassVar[str] = "pipe"

    initial_linepack: Floats = column("mass", nan)
    initial_pressure: Floats = column("pressure", nan)  # its mean pressure
    loss: Floats = column(NUMBER, 0.0)  # the share of its linepack lost in an hour

    def validate(self) -> None:
        self.require((self.loss >= 0) & (self.loss < 1), "loss is a share, at least 0 and below 1")
        given = np.array([self.initial_linepack, self.initial_pressure])
        self.require(np.isnan(given).any(axis=0), "give initial_linepack or initial_pressure")
        self.require(
            ~((given < 0) | np.isinf(given)).any(axis=0),
            "its initial state must be finite and not negative",
        )


@dataclass(frozen=True, eq=False)
class StationOperation(Table):
    element: ClassVar[str] = "station"

    fuel_share: Floats = column(NUMBER, 0.0)  # of the flow that it works on
    fuel_node: Names = column(TEXT, "")  # not given: where the gas enters
    may_close: Mask = column(FLAG, True)
    forward_bypass: Mask = column(FLAG, True)  # false: its bypass is for reverse flow only

    def validate(self) -> None:
        share = self.fuel_share
        self.require((share >= 0) & (share < 1), "fuel_share must be at least 0 and below 1")


@dataclass(frozen=True, eq=False)
class SupplyOperation(Table):
    element: ClassVar[str] = "supply"

    cost_quadratic: Floats = column(NUMBER, 0.0)  # per (kg/s)² and hour

    def validate(self) -> None:
        require_finite(self, "cost_quadratic", negative=False)


@dataclass(frozen=True, eq=False)
class Operation:
    """Its tables list only the elements that depart from the defaults."""

    pipes: PipeOperation = field(default_factory=lambda: PipeOperation.from_rows([]))
    stations: StationOperation = field(default_factory=lambda: StationOperation.from_rows([]))
    supplies: SupplyOperation = field(default_factory=lambda: SupplyOperation.from_rows([]))
    end: str = "at_least"
    unserved_cost: float | None = None  # per kg/s and hour; None: every demand must be served

    def validated(self, network: Network) -> "Operation":
        if self.end not in ENDS:
            raise unknown("end condition", self.end, ENDS)
        if self.unserved_cost is not None and not 0 <= self.unserved_cost < inf:
            raise InputError("unserved_cost must be finite and not negative")
        arcs = network.arcs
        for table, kinds in ((self.pipes, ("pipe",)), (self.stations, STATIONS)):
            rows = arcs.resolve(table.id, table.label)
            table.require(arcs.of_kind(*kinds)[rows], f"that arc is not a {table.element}")
        network.supplies.resolve(self.supplies.id, self.supplies.label)
        optional_rows(network.nodes, self.stations.fuel_node, self.stations)
        return self


def spread(table: Table, name: str, ids: Names) -> NDArray[Any]:
    """A column for all of `ids`, with its default where the table has no row."""
    spec, values = table.schema()[name], getattr(table, name)
    return np.array(
        [values[table.position[id_]] if id_ in table.position else spec.default for id_ in ids],
        dtype=spec.dtype,
    )
