"""From an instance to its circuit, node for node and edge for arc, and from a point to tables."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.circuit import (
    Circuit,
    CircuitPoint,
    Edges,
    Injections,
    Probes,
    Requirements,
)
from pygasjl.model.circuit.modes import Modes, State, modes_of
from pygasjl.model.circuit.physics import Potential, Scale, resistance_and_gain
from pygasjl.model.circuit.running import running_of, with_machines
from pygasjl.network.elements import SWITCHES
from pygasjl.network.network import Network
from pygasjl.network.pressure_limits import pressure_limits
from pygasjl.network.reading import Instance
from pygasjl.results.table import ResultTable, Tables

_STATES = {
    "closed": State.CLOSED,
    "open": State.OPEN | State.BYPASS | State.ACTIVE,
    "active": State.ACTIVE,
    "bypass": State.BYPASS,
}
#: Entries and exits may differ by this much, just inside what verification allows.
IMBALANCE = 9e-5
_SIGNS = {"any": 0, "forward": 1, "backward": -1}
_STATE_NAMES = {s.value: str(s.name).lower() for s in State if s is not State.PASSIVE}


def circuit_of(instance: Instance) -> Circuit:
    network, nomination, scale = instance.network, instance.nomination, Scale.of(instance)
    edges, modes, decision_group, requirements = _fixed_parts(network, scale)
    given = ~np.isnan(nomination.pressure_set)
    if given.any():
        modes = modes_of(
            network, scale, np.where(given, nomination.pressure_set, network.arcs.pressure_set)
        )
    cap = instance.flow_cap / scale.flow
    edges = replace(
        edges, flow_min=edges.flow_min.clip(min=-cap), flow_max=edges.flow_max.clip(max=cap)
    )
    potential = Potential.of(network.gas, scale)
    low, high = _pressure_limits(instance)
    terminals, count = _terminals(instance), len(network.nodes)
    fixed = terminals.take(terminals.lower == terminals.upper)
    return Circuit(
        scale,
        potential,
        potential_min=potential(low / scale.pressure),
        potential_max=potential(high / scale.pressure),
        withdrawal=_rounding(terminals, count) - np.bincount(fixed.node, fixed.lower, count),
        has_terminal=np.bincount(terminals.node, minlength=count) > 0,
        fixed_cost=float(fixed.cost @ fixed.lower),
        injections=terminals.take(terminals.lower < terminals.upper),
        edges=edges,
        modes=modes.within(edges.flow_min, edges.flow_max),
        decision_group=decision_group,
        requirements=requirements,
        probes=Probes.none(),
        gas=network.gas,
        stations=network.machines,
        ambient=tuple(nomination.ambient_at(station.id) for station in network.machines),
    )


def tables_of(instance: Instance, point: CircuitPoint) -> dict[str, ResultTable]:
    """A point of `circuit_of(instance)`, in SI units and by id."""
    network, terminals, scale = instance.network, _terminals(instance), Scale.of(instance)
    injection = terminals.lower.copy()
    injection[terminals.lower < terminals.upper] = point.injection
    counts = [len(network.supplies), len(network.demands)]
    supplied, withdrawn, relief = np.split(scale.flow * injection, np.cumsum(counts))
    demands = {"flow": 0.0 - withdrawn}
    if instance.curtailable:
        demands = {"flow": 0.0 - withdrawn - relief, "curtailed": np.abs(relief)}
    pressure = scale.pressure * Potential.of(network.gas, scale).pressures(point.potential)
    arcs = {"flow": scale.flow * point.flow + 0.0, "state": state_names(point.state)}
    tables = {
        "nodes": ResultTable(network.nodes.id, {"pressure": pressure}),
        "arcs": ResultTable(network.arcs.id, arcs),
        "supplies": ResultTable(network.supplies.id, {"flow": supplied + 0.0}),
        "demands": ResultTable(network.demands.id, demands),
    }
    return with_machines(network, tables, point.running) if network.machines else tables


def point_of(instance: Instance, tables: Tables) -> CircuitPoint:
    """The inverse of `tables_of`."""
    network, terminals, scale = instance.network, _terminals(instance), Scale.of(instance)
    codes = {name: code for code, name in _STATE_NAMES.items()}
    state = np.array(
        [codes.get(name, 0) for name in tables["arcs"].columns["state"]], dtype=np.intp
    )
    served, demands = tables["demands"].columns["flow"], instance.nomination.demands
    asked = served.clip(demands.flow_min, demands.flow_max)
    injection = (
        np.concatenate([tables["supplies"].columns["flow"], -asked, asked - served]) / scale.flow
    )
    return CircuitPoint(
        Potential.of(network.gas, scale)(tables["nodes"].columns["pressure"] / scale.pressure),
        tables["arcs"].columns["flow"] / scale.flow,
        np.where(network.arcs.of_kind("loss_resistor"), State.PASSIVE, state),
        injection[: len(terminals)][terminals.lower < terminals.upper],
        running_of(network, tables),
    )


def with_injections_of(instance: Instance, circuit: Circuit) -> Instance:
    """With the ranges that `circuit` gives its supplies and demands."""
    terminals, nomination = _terminals(instance), instance.nomination
    ranges = np.array([terminals.lower, terminals.upper])
    ranges[:, terminals.lower < terminals.upper] = (
        circuit.injections.lower,
        circuit.injections.upper,
    )
    counts = np.cumsum([len(nomination.supplies), len(nomination.demands)])
    supplied, taken, _ = np.split(circuit.scale.flow * ranges, counts, axis=1)
    supplies = replace(nomination.supplies, flow_min=supplied[0], flow_max=supplied[1])
    demands = replace(nomination.demands, flow_min=-taken[1], flow_max=-taken[0])
    return replace(instance, nomination=replace(nomination, supplies=supplies, demands=demands))


def state_names(state: Indices) -> np.ndarray:
    """The words of a result file; None for an edge that has no state."""
    names = np.array([_STATE_NAMES.get(code) for code in range(max(State) + 1)], dtype=object)
    return names[state]


@lru_cache(maxsize=8)
def _fixed_parts(network: Network, scale: Scale) -> tuple[Edges, Modes, Indices, Requirements]:
    arcs = network.arcs
    edges = Edges(
        network.tail,
        network.head,
        arcs.flow_min / scale.flow,
        arcs.flow_max / scale.flow,
        *resistance_and_gain(network, scale),
        switched=arcs.of_kind(*SWITCHES, "loss_resistor"),
    )
    decisions = [(g, d) for g, group in enumerate(network.groups) for d in group.decisions]
    settings = [
        (row, arcs.position[setting.arc], _STATES[setting.state], _SIGNS[setting.direction])
        for row, (_, decision) in enumerate(decisions)
        for setting in decision.settings
    ]
    return (
        edges,
        modes_of(network, scale, arcs.pressure_set),
        np.array([group for group, _ in decisions], dtype=np.intp),
        Requirements(*np.array(settings, dtype=np.intp).reshape(-1, 4).T),
    )


def _pressure_limits(instance: Instance) -> tuple[Floats, Floats]:
    exists = ~instance.network.arcs.is_candidate  # a candidate's limits hold only once it is built
    low, high = pressure_limits(instance, exists)
    return low.value, high.value.clip(max=instance.pressure_ceiling)


def _terminals(instance: Instance) -> Injections:
    network, supplies = instance.network, instance.nomination.supplies
    demands, scale = instance.nomination.demands, Scale.of(instance)
    lower = np.concatenate([supplies.flow_min, -demands.flow_max]) / scale.flow
    upper = np.concatenate([supplies.flow_max, -demands.flow_min]) / scale.flow
    terminals = Injections(
        np.concatenate([network.supply_node, network.demand_node]),
        lower,
        upper,
        np.concatenate([supplies.cost, demands.value]) * scale.flow,
    )
    if not instance.curtailable:
        return terminals
    # A shortfall is as good as gas that enters at the exit itself.
    firm = np.clip(0, demands.flow_min, demands.flow_max) / scale.flow
    relief = Injections(
        network.demand_node, firm.clip(max=0), firm.clip(min=0), scale.flow * np.sign(firm)
    )
    return terminals.joined(relief)


def _rounding(terminals: Injections, count: int) -> Floats:
    """Entries and exits that differ by a rounding error are made to meet, at the largest."""
    withdrawal = np.zeros(count)
    surplus = np.clip(0, terminals.lower.sum(), terminals.upper.sum())
    if 0 < abs(surplus) <= IMBALANCE:
        withdrawal[terminals.node[np.argmax(terminals.upper)]] = surplus
    return withdrawal
