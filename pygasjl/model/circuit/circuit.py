"""The circuit and a point in it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices, Mask
from pygasjl.model.circuit.modes import Modes
from pygasjl.model.circuit.physics import Potential, Scale
from pygasjl.network.gas import Gas
from pygasjl.network.machines import Station
from pygasjl.rounding import down


@dataclass(frozen=True, eq=False)
class Edges(Columns):
    """Unless `switched`, `pi_tail - gain pi_head = resistance f|f|`; with neither, it is a tie."""

    tail: Indices
    head: Indices
    flow_min: Floats
    flow_max: Floats
    resistance: Floats
    gain: Floats
    switched: Mask

    @property
    def resistive(self) -> Mask:
        return ~self.switched & (self.resistance > 0)

    @property
    def is_tie(self) -> Mask:
        tie: Mask = ~self.switched & (self.resistance == 0) & (self.gain == 1)
        return tie


@dataclass(frozen=True, eq=False)
class Injections(Columns):
    """The supplies, then the demands with their signs turned."""

    node: Indices
    lower: Floats
    upper: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class Requirements(Columns):
    """What a decision asks of one edge: a mode among `states`, and flow of a sign (0: any)."""

    decision: Indices
    edge: Indices
    states: Indices
    sign: Indices


@dataclass(frozen=True, eq=False)
class Probes(Columns):
    """Limits of merged-away nodes: on `tail_weight pi_tail + head_weight pi_head` of an edge."""

    edge: Indices
    tail_weight: Floats
    head_weight: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def none(cls) -> "Probes":
        return cls(np.zeros(0, dtype=np.intp), *np.zeros((4, 0)))


@dataclass(frozen=True, eq=False)
class Circuit:
    scale: Scale
    potential: Potential
    potential_min: Floats  # by node
    potential_max: Floats
    withdrawal: Floats  # by node: fixed, and net of fixed supplies
    has_terminal: Mask  # by node: whether some nomination could inject or withdraw there
    fixed_cost: float
    injections: Injections  # only those that can vary
    edges: Edges
    modes: Modes  # ordered by edge
    decision_group: Indices  # by decision
    requirements: Requirements
    probes: Probes
    gas: Gas
    stations: tuple[Station, ...]  # those with maps
    ambient: tuple[float, ...]  # by station
    forced_flow: float = 0.0  # the least flows of candidates, which may drive gas round a loop

    @property
    def node_count(self) -> int:
        return len(self.withdrawal)

    @property
    def in_a_group(self) -> Mask:
        return np.bincount(self.requirements.edge, minlength=len(self.edges)) > 0

    def followed_at(self, point: "CircuitPoint") -> Requirements:
        """What the decisions at `point` ask."""
        return self.requirements.take(np.isin(self.requirements.decision, self.decisions_at(point)))

    def decisions_at(self, point: "CircuitPoint") -> Indices:
        """The first of each group that `point` obeys."""
        asks = self.requirements
        obeyed = (point.state[asks.edge] & asks.states > 0) & (
            asks.sign * point.flow[asks.edge] > -1e-4
        )
        followed = np.bincount(asks.decision, ~obeyed, len(self.decision_group)) == 0
        first = np.unique(self.decision_group[followed], return_index=True)[1]
        return np.flatnonzero(followed)[first]

    def frozen_at(self, point: "CircuitPoint") -> "Circuit":
        """With every switch held in the mode of `point`, and every group at its decision."""
        edges, asks = self.edges, self.followed_at(point)
        fall = point.potential[edges.tail] - point.potential[edges.head]
        return replace(
            self,
            modes=self.modes.take(self.modes.fitting(point.state, point.flow, fall)),
            decision_group=np.unique(self.decision_group),
            requirements=replace(asks, decision=self.decision_group[asks.decision]),
        )

    def injection_range(self) -> tuple[Floats, Floats]:
        """The least and the most that can enter at each node, net of its withdrawal."""
        node, count = self.injections.node, self.node_count
        return (
            np.bincount(node, self.injections.lower, count) - self.withdrawal,
            np.bincount(node, self.injections.upper, count) - self.withdrawal,
        )

    def throughput(self) -> float:
        """The most gas that can cross the circuit from entries to exits."""
        least, most = self.injection_range()
        return float(min(most.clip(min=0).sum(), -least.clip(max=0).sum()))

    def merit_order_bound(self) -> float:
        """The least cost if the network were one node: a Lagrangian bound, at the marginal cost."""
        by_cost = self.injections.take(np.argsort(self.injections.cost))
        needed = self.withdrawal.sum() - by_cost.lower.sum()
        marginal = np.searchsorted(np.cumsum(by_cost.upper - by_cost.lower)[:-1], needed)
        price = by_cost.cost[marginal] if len(by_cost) else 0.0
        net = by_cost.cost - price
        taken = np.where(net > 0, by_cost.lower, np.where(net < 0, by_cost.upper, 0.0))
        terms = np.concatenate([net * taken, price * self.withdrawal, [self.fixed_cost]])
        return float(down(terms.sum(), np.abs(terms).sum()))


class Running(NamedTuple):
    """A compressor unit at work, by the case's ids and in SI units; its speed is per minute."""

    station: str
    configuration: str
    unit: str
    flow: float
    suction: float
    discharge: float
    speed: float


@dataclass(frozen=True, eq=False)
class CircuitPoint:
    potential: Floats  # by node
    flow: Floats  # by edge
    state: Indices  # by edge; 0 for one that is not switched
    injection: Floats
    running: tuple[Running, ...] = ()
