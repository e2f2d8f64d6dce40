"""A gas network: its tables, and the references between them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.errors import InputError, located, unknown
from pygasjl.network.decisions import DecisionGroup
from pygasjl.network.elements import RATINGS, STATIONS, SWITCHES, Arcs, Demands, Nodes, Supplies
from pygasjl.network.gas import HIGHEST_PRESSURE, Gas
from pygasjl.network.machines import Station
from pygasjl.network.table import LATER

_USUAL_PRESSURE, _FITTED_UP_TO = 8e6, 3.5e7  # the second ends GERG-2008's normal range


@dataclass(frozen=True, eq=False)
class Network:
    nodes: Nodes
    arcs: Arcs
    supplies: Supplies
    demands: Demands
    gas: Gas
    groups: tuple[DecisionGroup, ...] = ()
    machines: tuple[Station, ...] = field(default=(), metadata=LATER)
    machine_fault: str = field(default="", metadata=LATER)  # why they could not be read
    #: The nodes as they were, where their limits are lifted and the physics must not follow.
    typical_of: Nodes | None = field(default=None, metadata=LATER)

    def validated(self) -> "Network":
        """This network, once every reference in it is known to resolve."""
        if not len(self.nodes):
            raise InputError("the network has no nodes")
        _ = self.tail, self.head, self.supply_node, self.demand_node
        for group in self.groups:
            with located(f"decision group {group.id!r}"):
                self._check_group(group)
        compressors = list(self.arcs.id[self.arcs.of_kind("compressor")])
        for station in self.machines:
            if station.id not in compressors:
                raise unknown("compressor station", station.id, compressors)
            if sum(other.id == station.id for other in self.machines) > 1:
                raise InputError(f"station {station.id!r} is given twice")
        return self

    def _check_group(self, group: DecisionGroup) -> None:
        if not group.decisions:
            raise InputError("it has no decisions")
        for decision in group.decisions:
            if len({setting.arc for setting in decision.settings}) < len(decision.settings):
                raise InputError(f"decision {decision.id!r} sets one arc twice")
        for setting in group.settings:
            row = self.arcs.index(setting.arc)
            able = STATIONS if setting.state in ("active", "bypass") else SWITCHES
            if self.arcs.kind[row] not in able:
                raise InputError(f"{self.arcs.label(row)} cannot be set to {setting.state!r}")
            if self.arcs.is_candidate[row]:
                raise InputError(f"{self.arcs.label(row)} is only a candidate, so cannot be set")

    @cached_property
    def tail(self) -> Indices:
        return self.nodes.resolve(self.arcs.from_node, self.arcs.label)

    @cached_property
    def head(self) -> Indices:
        return self.nodes.resolve(self.arcs.to_node, self.arcs.label)

    @cached_property
    def supply_node(self) -> Indices:
        return self.nodes.resolve(self.supplies.node, self.supplies.label)

    @cached_property
    def demand_node(self) -> Indices:
        return self.nodes.resolve(self.demands.node, self.demands.label)

    @cached_property
    def working_pressure_max(self) -> Floats:
        """By node. One without a real limit is taken to work like those that have one."""
        nodes = self.typical_of or self.nodes
        low, high = nodes.pressure_min, nodes.pressure_max
        is_real = high <= HIGHEST_PRESSURE
        return np.where(is_real, high, max(high[is_real].max(initial=0), low.max()))

    @cached_property
    def typical_pressure(self) -> Floats:
        return ((self.typical_of or self.nodes).pressure_min + self.working_pressure_max) / 2

    @cached_property
    def reference_pressure(self) -> float:
        """Where the weight of the gas is evaluated: the mean midpoint of the nodes' limits."""
        return max(float(self.typical_pressure.mean()), 1.0)

    @cached_property
    def with_fitted_gas(self) -> "Network":
        """With a composition's density fitted over the pressures that its nodes allow."""
        if self.gas.eos != "gerg":
            return self
        high = min(float(self.working_pressure_max.max()) or _USUAL_PRESSURE, _FITTED_UP_TO)
        low = float(np.clip(self.nodes.pressure_min.min(), 0.01 * high, 0.9 * high))
        return replace(self, gas=replace(self.gas, pressures=(low, high)))

    def with_gas(self, gas: Gas) -> "Network":
        """Every limit on a flow keeps its norm volume."""
        factor, arcs = self.mass_factor(gas), self.arcs
        return replace(
            self,
            gas=gas,
            arcs=replace(arcs, flow_min=factor * arcs.flow_min, flow_max=factor * arcs.flow_max),
            supplies=self.supplies.scaled(factor),
            demands=self.demands.scaled(factor),
        )

    def mass_factor(self, gas: Gas | None) -> float:
        """The mass of a norm volume of `gas`, over that of the network's own."""
        if gas is None or gas.norm_density is None or self.gas.norm_density is None:
            return 1.0
        return gas.norm_density / self.gas.norm_density

    def decided_to_be(self, *states: str) -> Mask:
        """The arcs that some decision puts in one of these states."""
        named = {s.arc for group in self.groups for s in group.settings if s.state in states}
        return np.array([name in named for name in self.arcs.id], dtype=bool)

    @cached_property
    def has_machines(self) -> bool:
        """Maps or ratings."""
        return bool(self.machines or self.machine_fault or self.arcs.is_rated.any())

    @cached_property
    def without_maps(self) -> "Network":
        has_maps = self.machines or self.machine_fault
        return replace(self, machines=(), machine_fault="") if has_maps else self

    @cached_property
    def without_machines(self) -> "Network":
        if not self.arcs.is_rated.any():
            return self.without_maps
        schema, count = Arcs.schema(), len(self.arcs)
        unrated = {name: np.full(count, schema[name].default) for name in RATINGS}
        return replace(self.without_maps, arcs=replace(self.arcs, **unrated))

    @cached_property
    def existing(self) -> "Network":
        """Without the candidates for expansion."""
        candidate = self.arcs.is_candidate
        if not candidate.any():
            return self
        arcs = self.arcs.take(~candidate)
        machines = tuple(station for station in self.machines if station.id in arcs.position)
        return replace(self, arcs=arcs, machines=machines)
