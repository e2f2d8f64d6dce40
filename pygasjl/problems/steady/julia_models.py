"""The steady models that the Julia core builds itself, from the network's own data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeGuard

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.errors import InputError, unknown
from pygasjl.model.circuit.build import circuit_of, point_of, with_injections_of
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint
from pygasjl.model.circuit.physics import Potential, Scale
from pygasjl.model.circuit.ranges import with_finite_flows
from pygasjl.model.steady_flow import SteadyFlow
from pygasjl.network.reading import Instance
from pygasjl.optimise.engines.base import (
    Effort,
    Engine,
    LinearSession,
    Solution,
    doubting_infeasibility,
)
from pygasjl.optimise.engines.julia.engine import JuliaEngine
from pygasjl.optimise.engines.julia.packet import Packet
from pygasjl.optimise.program.laws import Cubic
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.confirm import confirmed
from pygasjl.problems.steady.julia_network import network_packet
from pygasjl.results.table import ResultTable
from pygasjl.solving.options import Options
from pygasjl.solving.steps import Work

NATIVE_METHODS = ("lr", "misoc", "minlp")


def is_native(engine: Engine, instance: Instance, method: str) -> TypeGuard[JuliaEngine]:
    """The core's own models have fixed units and no machines. Other cases go as programs."""
    has_machines = instance.least_fuel or instance.network.has_machines
    fits = Scale.of(instance) == Scale() and not has_machines
    return isinstance(engine, JuliaEngine) and method in NATIVE_METHODS and fits


def steady_packet(instance: Instance, circuit: Circuit, method: str, envelope: str) -> Packet:
    """Both engines take their flow limits from `circuit`, since the relaxations depend on them."""
    unit, edges = circuit.scale.flow, circuit.edges
    packet = network_packet(
        with_injections_of(instance, circuit), unit * edges.flow_min, unit * edges.flow_max
    )
    return {**packet, "method": method, "envelope": envelope}


def unsolved_model(instance: Instance, options: Options) -> Any:
    if options["method"] not in NATIVE_METHODS:
        raise unknown("method", options["method"], NATIVE_METHODS)
    if instance.network.has_machines:
        raise InputError("jump_model cannot take the compressors' machines; give machines=False")
    circuit = with_finite_flows(circuit_of(instance))
    packet = steady_packet(instance, circuit, options["method"], options["envelope"])
    return JuliaEngine(options["solver"], options["solver_options"]).steady_model(packet)


def native_relaxation(
    engine: JuliaEngine, instance: Instance, circuit: Circuit, work: Work, effort: Effort
) -> tuple[Solution, CircuitPoint | None]:
    method, clock = work.method, work.clock
    packet, point = steady_packet(instance, circuit, method, work.options["envelope"]), None

    def search(effort: Effort) -> Solution:
        nonlocal point
        solution, reply = engine.search("steady", packet, clock, effort)
        point = point or circuit_point(instance, reply)
        return solution

    solution = doubting_infeasibility(search, effort, is_linear=method == "lr")
    return confirmed(solution, search, clock, effort) if method == "lr" else solution, point


def circuit_point(instance: Instance, reply: Packet) -> CircuitPoint | None:
    if "flow" not in reply:
        return None
    network, scale = instance.network, Scale()
    supplied, relief = np.split(reply["supply"], [len(network.supplies)])
    served = reply["demand"] - relief if instance.curtailable else reply["demand"]
    pressure = scale.pressure * Potential.of(network.gas, scale).pressures(reply["potential"])
    arcs = {"flow": scale.flow * reply["flow"], "state": np.array(reply["state"], dtype=object)}
    tables = {
        "nodes": ResultTable(network.nodes.id, {"pressure": pressure}),
        "arcs": ResultTable(network.arcs.id, arcs),
        "supplies": ResultTable(network.supplies.id, {"flow": scale.flow * supplied}),
        "demands": ResultTable(network.demands.id, {"flow": scale.flow * served}),
    }
    return point_of(instance, tables)


@dataclass(frozen=True, eq=False)
class NativeMinlp(Engine):
    """An engine that answers one steady program by solving the Julia core's model of it.

    The point comes back in the program's variables, to be polished and verified like any other.
    """

    engine: JuliaEngine
    instance: Instance
    model: SteadyFlow
    program: Program

    def solve(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        if program is not self.program:
            return self.engine.solve(program, clock, effort)
        packet = steady_packet(self.instance, self.model.circuit, "minlp", "lp")
        solution, reply = self.engine.search("steady", packet, clock, effort)
        point = circuit_point(self.instance, reply)
        return solution if point is None else replace(solution, x=self._variables(point, reply))

    def _search(self, program: Program, clock: Clock, effort: Effort) -> Solution:
        return self.engine._search(program, clock, effort)

    def session(self) -> LinearSession:
        return self.engine.session()

    def large_session(self) -> LinearSession:
        return self.engine.large_session()

    def _descend(
        self, program: Program, start: Floats, clock: Clock, options: Mapping[str, object]
    ) -> Solution:
        return self.engine.descend(program, start, clock, options)

    def versions(self) -> dict[str, str]:
        return self.engine.versions()

    def _variables(self, point: CircuitPoint, reply: Packet) -> Floats:
        """Those inside stations are left at 0, for the polishing to find."""
        model, modes, x = self.model, self.model.circuit.modes, np.zeros(self.program.size)
        x[model.potential], x[model.flow] = point.potential, point.flow
        x[model.injection], x[model.decision] = point.injection, reply["decision"]
        # Where an arc has two modes of one state, the forward one comes first.
        matches = np.flatnonzero(modes.state == point.state[modes.edge])
        edges, first, count = np.unique(modes.edge[matches], return_index=True, return_counts=True)
        x[model.mode[matches[np.where(reply["backward"][edges], first + count - 1, first)]]] = 1
        for law in self.program.laws.values():
            if isinstance(law, Cubic):
                x[law.x[0]] = law.inverse(x[law.y])
        return x
