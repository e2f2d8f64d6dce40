"""Steady optimal gas flow."""

from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint
from pygasjl.model.elements.configurations import Configurations, add_configurations
from pygasjl.model.elements.pipes import add_balance, add_pipes, add_pressures
from pygasjl.model.elements.ratings import Duty, add_ratings
from pygasjl.model.elements.switches import Switches, add_decision_groups, add_switches
from pygasjl.optimise.program.builder import Builder


@dataclass(frozen=True, eq=False)
class SteadyFlow:
    """The variables and balance rows of a circuit in steady flow."""

    circuit: Circuit
    potential: Indices
    flow: Indices
    injection: Indices
    mode: Indices
    decision: Indices
    balance: Indices
    switches: Switches
    configurations: Configurations | None

    @property
    def state(self) -> Indices:
        """The variables that belong to no switch."""
        return np.concatenate([self.potential, self.flow, self.injection])

    @property
    def compressing(self) -> Indices:
        """The binaries of the modes in which a compressor works."""
        return self.mode[self.circuit.modes.efficiency > 0]

    def point(self, x: Floats) -> CircuitPoint:
        modes, chosen = self.circuit.modes, x[self.mode] > 0.5
        state = np.zeros(len(self.flow), dtype=np.intp)
        state[modes.edge[chosen]] = modes.state[chosen]
        running = self.configurations.running(x) if self.configurations else ()
        return CircuitPoint(x[self.potential], x[self.flow], state, x[self.injection], running)


def add_steady_flow(builder: Builder, circuit: Circuit, in_pressures: bool = False) -> SteadyFlow:
    """Least cost of the injections. The circuit's flow limits must be finite."""
    injections, edges = circuit.injections, circuit.edges
    potential = builder.variables("potential", circuit.potential_min, circuit.potential_max)
    flow = builder.variables("flow", edges.flow_min, edges.flow_max)
    injection = builder.variables("injection", injections.lower, injections.upper, injections.cost)
    builder.add_cost(constant=circuit.fixed_cost)
    balance = add_balance(builder, circuit, flow, injection)
    add_pipes(builder, circuit, potential, flow)
    switches = add_switches(builder, circuit, potential, flow, in_pressures)
    decision = add_decision_groups(builder, circuit, switches.chosen, flow)
    configurations = None
    if (limited := circuit.modes.has_machines).any():
        add_ratings(builder, duty_of(builder, "rated_ends", circuit, switches, flow, limited))
        configurations = add_configurations(builder, circuit, switches, flow)
    blocks = potential, flow, injection, switches.chosen, decision, balance
    return SteadyFlow(circuit, *blocks, switches, configurations)


def duty_of(
    builder: Builder, name: str, circuit: Circuit, switches: Switches, flow: Indices, rows: Mask
) -> Duty:
    modes, ends = circuit.modes.take(rows), np.array([switches.inlet, switches.outlet])[:, rows]
    pressures = add_pressures(builder, name, circuit.potential, ends)
    return Duty(circuit, modes, switches.chosen[rows], flow[modes.edge], *pressures)
