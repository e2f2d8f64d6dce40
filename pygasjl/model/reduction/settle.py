"""Choices that are no choices: one-decision groups, and modes that another mode contains."""

from dataclasses import replace

import numpy as np

from pygasjl.arrays import Indices, Mask, renumbering
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import State


def settled(circuit: Circuit, idle_apart: bool = False) -> Circuit:
    """The same nodes, edges and feasible set, with fewer groups and modes."""
    circuit = _apply_forced_decisions(circuit)
    modes = circuit.modes
    apart = idle_apart and np.isin(modes.edge, modes.edge[modes.efficiency > 0])
    return replace(circuit, modes=modes.take(~_contained(circuit) | apart))


def _apply_forced_decisions(circuit: Circuit) -> Circuit:
    group, edges, requirements = circuit.decision_group, circuit.edges, circuit.requirements
    alone = np.bincount(group)[group] == 1
    forced = requirements.take(alone[requirements.decision])
    others = requirements.take(~alone[requirements.decision])
    allowed = np.full(len(edges), -1)
    np.bitwise_and.at(allowed, forced.edge, forced.states)
    low, high = edges.flow_min.copy(), edges.flow_max.copy()
    np.maximum.at(low, forced.edge[forced.sign > 0], 0.0)
    np.minimum.at(high, forced.edge[forced.sign < 0], 0.0)
    modes = circuit.modes.take(circuit.modes.state & allowed[circuit.modes.edge] > 0)
    return replace(
        circuit,
        edges=replace(edges, flow_min=low, flow_max=high),
        modes=modes.within(low, high),
        decision_group=np.unique(group[~alone], return_inverse=True)[1],
        requirements=replace(others, decision=renumbering(~alone)[others.decision]),
    )


def _contained(circuit: Circuit) -> Mask:
    """Bypass modes that offer nothing over running the station with no pressure change."""
    modes, requirements, count = circuit.modes, circuit.requirements, len(circuit.edges)
    idle = modes.take((modes.state == State.ACTIVE) & modes.allows_equal_pressures)
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(low, idle.edge, idle.flow_min)  # the ranges meet at zero, so they leave no gap
    np.maximum.at(high, idle.edge, idle.flow_max)
    covered = (low[modes.edge] <= modes.flow_min) & (modes.flow_max <= high[modes.edge])
    demanded = np.isin(modes.edge, requirements.edge[requirements.states == State.BYPASS])
    contained: Mask = (modes.state == State.BYPASS) & covered & ~demanded
    return contained


def only_mode(circuit: Circuit) -> Indices:
    """For each edge outside the groups that has just one mode, that mode; otherwise -1."""
    modes, count = circuit.modes, len(circuit.edges)
    only = np.full(count, -1)
    only[modes.edge] = np.arange(len(modes))
    return np.where((np.bincount(modes.edge, minlength=count) == 1) & ~circuit.in_a_group, only, -1)
