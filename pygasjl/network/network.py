"""A gas network: its tables, and the references between them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.errors import InputError, located
from pygasjl.network.decisions import DecisionGroup
from pygasjl.network.elements import STATIONS, SWITCHES, Arcs, Demands, Nodes, Supplies
from pygasjl.network.gas import Gas

#: Pa. A limit above this stands for none, and no higher pressure is considered.
HIGHEST_PRESSURE = 1e8


@dataclass(frozen=True, eq=False)
class Network:
    nodes: Nodes
    arcs: Arcs
    supplies: Supplies
    demands: Demands
    gas: Gas
    groups: tuple[DecisionGroup, ...] = ()

    def validated(self) -> "Network":
        """This network, once every reference in it is known to resolve."""
        if not len(self.nodes):
            raise InputError("the network has no nodes")
        _ = self.tail, self.head, self.supply_node, self.demand_node
        for group in self.groups:
            with located(f"decision group {group.id!r}"):
                self._check_group(group)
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
        low, high = self.nodes.pressure_min, self.nodes.pressure_max
        is_real = high <= HIGHEST_PRESSURE
        return np.where(is_real, high, max(high[is_real].max(initial=0), low.max()))

    @cached_property
    def typical_pressure(self) -> Floats:
        return (self.nodes.pressure_min + self.working_pressure_max) / 2

    @cached_property
    def reference_pressure(self) -> float:
        """Where the weight of the gas is evaluated: the mean midpoint of the nodes' limits."""
        return max(float(self.typical_pressure.mean()), 1.0)

    def decided_to_be(self, *states: str) -> Mask:
        """The arcs that some decision puts in one of these states."""
        named = {s.arc for group in self.groups for s in group.settings if s.state in states}
        return np.array([name in named for name in self.arcs.id], dtype=bool)

    @cached_property
    def existing(self) -> "Network":
        """Without the candidates for expansion."""
        candidate = self.arcs.is_candidate
        return replace(self, arcs=self.arcs.take(~candidate)) if candidate.any() else self
