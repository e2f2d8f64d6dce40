"""The certified solve of the steady problem, and what it remembers between nominations."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint
from pygasjl.model.circuit.meshes import with_mesh_ranges
from pygasjl.model.circuit.ranges import with_flow_ranges, with_loose_flows
from pygasjl.model.probing import with_probed_stations
from pygasjl.model.reduction.reduce import Reducer, Reduction, keeping_needed_edges
from pygasjl.model.steady_flow import SteadyFlow, add_steady_flow
from pygasjl.network.network import Network
from pygasjl.network.reading import Instance
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.proof.certify import certify
from pygasjl.optimise.search import Search
from pygasjl.problems.steady.stated import Stated
from pygasjl.solving.steps import Outcome, Work

_SETTINGS_KEPT = 2
_MANY_EDGES = 300  # with fewer, the search is over before tighter ranges would pay


class Memory:
    """The settings that served the last nominations of one network, to be tried first."""

    def __init__(self) -> None:
        self._settings: list[tuple[CircuitPoint, Floats]] = []

    def remember(self, point: CircuitPoint, decisions: Floats) -> None:
        others = [s for s in self._settings if not np.array_equal(s[0].state, point.state)]
        self._settings = [(point, decisions), *others][:_SETTINGS_KEPT]

    def hints(
        self, network: Network, model: SteadyFlow, origin: Indices, size: int
    ) -> list[Floats]:
        modes = replace(model.circuit.modes, edge=origin[model.circuit.modes.edge])
        hints = []
        for point, decisions in self._settings:
            fall = point.potential[network.tail] - point.potential[network.head]
            hint = np.full(size, np.nan)
            hint[model.decision] = decisions
            hint[model.mode] = modes.fitting(point.state, point.flow, fall)
            if model.configurations is not None:
                model.configurations.fill_in(hint, point.running, hint[model.mode])
            hints.append(hint)
        return hints


@lru_cache(maxsize=4)
def _reducer(_: Network) -> Reducer:
    return Reducer()


def certified_steady(instance: Instance, work: Work, choose: bool = False) -> Outcome:
    """If `choose`, the point is a sensible one among those of its cost."""
    if not instance.curtailable and (imbalance := _imbalance(instance)):
        return Outcome(bound=math.inf, message=imbalance)
    circuit = circuit_of(instance)
    # With maps a proof is slow, and has to be made for the widened limits anyway. A point there
    # leaves its setting behind, which without costs is all the work.
    if instance.network.machines and not (instance.least_fuel or circuit.injections.cost.any()):
        wider = instance.widened()
        first = work.attempt(
            lambda data, _: _certified(data, circuit_of(data), work, choose, False), wider
        )
        if first.point is None:
            return replace(first, has_margin=True)
    return _certified(instance, circuit, work, choose, choose)


def _certified(
    instance: Instance, circuit: Circuit, work: Work, apart: bool, choose: bool
) -> Outcome:
    """If `apart`, the compressors stay in the circuit with all their modes."""
    reducer = _reducer(instance.network)
    compressors = instance.network.arcs.of_kind("compressor") & (apart or instance.least_fuel)

    def attempt(keep: Mask) -> Outcome:
        reduction = reducer.reduce(circuit, keep | compressors, idle_apart=bool(compressors.any()))
        return _solve_reduced(instance, circuit, reduction, work, choose)

    return keeping_needed_edges(len(circuit.edges), attempt)


def _solve_reduced(
    instance: Instance, full: Circuit, reduction: Reduction, work: Work, choose: bool
) -> Outcome:
    builder, memory = Builder(), work.memory.setdefault("settings", Memory())
    loose = with_loose_flows(reduction.circuit)
    ranged = (with_mesh_ranges if len(loose.edges) > _MANY_EDGES else with_flow_ranges)(loose)
    model = add_steady_flow(builder, with_probed_stations(ranged))

    def prove(program: Program, search: Search) -> None:
        hints = memory.hints(instance.network, model, reduction.edge_origin, program.size)
        if not (instance.least_fuel or search.clock.expired):
            search.prove(loose.merit_order_bound(), "the merit order")
        certify(program, search, hints, model.state)
        if search.x is not None:
            memory.remember(stated.on_the_whole(search.x), search.x[model.decision])

    stated = Stated(instance, full, model, builder.build(), reduction.expand)
    return stated.solved(prove, work, choose)


def _imbalance(instance: Instance) -> str:
    supplies, demands = instance.nomination.supplies, instance.nomination.demands
    if (short := demands.flow_min.sum() - supplies.flow_max.sum()) > instance.tolerances.flow:
        return f"the exits take {short:.4g} kg/s more than the entries can supply"
    if (spare := supplies.flow_min.sum() - demands.flow_max.sum()) > instance.tolerances.flow:
        return f"the entries must supply {spare:.4g} kg/s more than the exits take (see headroom)"
    return ""
