"""One period of the storage problem: steady flow, with stores and fuel as further injections."""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.build import circuit_of, tables_of
from pygasjl.model.circuit.circuit import Circuit, Injections
from pygasjl.model.circuit.modes import State
from pygasjl.model.circuit.ranges import with_flow_ranges, with_loose_flows
from pygasjl.model.circuit.reach import with_reachable_injections
from pygasjl.model.elements.stores import store_rates
from pygasjl.model.elements.timed import Timed
from pygasjl.model.fuel import Machines, add_machines, without_machines
from pygasjl.model.reduction.reduce import Reducer, Reduction
from pygasjl.model.steady_flow import SteadyFlow, add_steady_flow
from pygasjl.network.horizon import HOUR
from pygasjl.network.reading import Instance
from pygasjl.network.storage_study import Study
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.compression import PERCENT
from pygasjl.optimise.program.program import Program
from pygasjl.results.table import ResultTable
from pygasjl.rounding import up


@dataclass(frozen=True, eq=False)
class Period:
    instance: Instance
    program: Program
    steady: SteadyFlow
    machines: Machines
    reduction: Reduction | None
    compressor: Indices  # by machine
    drawn: Indices  # by store: withdrawal less injection
    fuel: Indices  # by end (from, to) and compressor, as injections
    on: Indices  # by timed arc
    lift: Indices  # by compressor, for objective g2

    def tables(self, x: Floats, compressor_ids: np.ndarray) -> dict[str, ResultTable]:
        point = self.steady.point(x)
        if self.reduction is not None:
            point = self.reduction.expand(point)
        terminals = len(point.injection) - self.drawn.size - self.fuel.size
        tables = tables_of(self.instance, replace(point, injection=point.injection[:terminals]))
        running, ratio = x[self.machines.law.on] > 0.5, np.full(len(compressor_ids), np.nan)
        root = 0.5 if self.machines.in_potentials else 1.0
        ratio[self.compressor[running]] = x[self.machines.ratio[running]] ** root
        fuel = (-self.steady.circuit.scale.flow * x[self.fuel].sum(axis=0)).clip(min=0) + 0.0
        return {
            **tables,
            "compressors": ResultTable(compressor_ids, {"fuel": fuel, "ratio": ratio}),
        }


def build_period(
    study: Study,
    instance: Instance,
    timed: Timed,
    reducer: Reducer | None,
    keep: Mask,
    is_loose: bool,
) -> Period:
    """With a `reducer`, on a smaller circuit that still has the arcs in `keep`."""
    compressors, count = study.storage.compressors, len(study.storage.compressors)
    circuit, reduction = _circuit(study, instance, timed.arc[:count], is_loose), None
    edge = timed.arc
    if reducer is not None:
        reduction = reducer.reduce(circuit, keep | np.isin(np.arange(len(keep)), timed.arc))
        circuit = with_flow_ranges(reduction.circuit)
        edge = np.searchsorted(reduction.edge_origin, timed.arc)
    modes, edges = circuit.modes, circuit.edges
    place = np.full(len(edges), len(edge))
    place[edge] = np.arange(len(edge))
    owner = place[modes.edge]
    running = (owner < count) & (modes.state == State.ACTIVE)
    compressor = owner[running]

    builder = Builder()
    steady = add_steady_flow(builder, without_machines(circuit, running))
    machines = add_machines(builder, steady, modes, running, compressors.exponent[compressor])
    added = steady.injection[len(steady.injection) - len(study.store_node) - 2 * count :]
    drawn, fuel = added[: len(study.store_node)], added[len(study.store_node) :].reshape(2, count)
    burns = compressors.fuel_factors(study.network)[compressor] / PERCENT
    rows = builder.equal("fuel", [(1, fuel)])
    builder.add(rows[machines.modes.mirrored.astype(int), compressor], (burns, machines.law.work))
    if study.objective != "g2":
        price = compressors.fuel_cost[compressor] * circuit.scale.flow * study.step
        builder.add_cost((price * burns, machines.law.work))

    on = timed.add_on(builder, edge, edges, modes, steady.mode)
    ends = steady.potential[np.array([edges.tail, edges.head])[:, edge[:count]]]
    lift = _add_lifts(builder, study, circuit, ends) if study.objective == "g2" else on[:0]
    program = builder.build()
    return Period(instance, program, steady, machines, reduction, compressor, drawn, fuel, on, lift)


def add_absolute_cost(builder: Builder, name: str, terms: list[Term], weight: float) -> None:
    least, most = builder.activity(terms)
    up, down = builder.variables(f"{name}_size", 0.0, np.array([most, -least]).clip(min=0), weight)
    builder.equal(f"{name}_size", [*terms, (-1, up), (1, down)])


def _add_lifts(builder: Builder, study: Study, circuit: Circuit, ends: Indices) -> Indices:
    """The rise in twice the potential, which for an ideal gas is the squared pressure in MPa^2."""
    size = 2 * (circuit.scale.pressure / 1e6) ** 2
    rise: list[Term] = [(size, ends[1]), (-size, ends[0])]
    lift = builder.variables("lift", *builder.activity(rise))
    builder.equal("lift", [*rise, (-1, lift)])
    add_absolute_cost(builder, "lift", [(1, lift)], study.storage.lift_weight)
    return lift


def _circuit(study: Study, instance: Instance, stations: Indices, is_loose: bool) -> Circuit:
    """The injections end with the stores, then the fuel at each end of each compressor."""
    circuit, stores, compressors = (
        circuit_of(instance),
        study.storage.stores,
        study.storage.compressors,
    )
    hours = study.step / HOUR if study.objective == "g1" else 0.0
    taken, given = (rate / circuit.scale.flow for rate in store_rates(study))
    stored = replace(circuit.injections, cost=hours * circuit.injections.cost).joined(
        Injections(study.store_node, -taken, given, np.zeros(len(stores)))
    )
    inlets = np.array([circuit.edges.tail, circuit.edges.head])[:, stations]
    ratio = study.network.arcs.ratio_max[stations]
    share = compressors.fuel_factors(study.network) * (ratio**compressors.exponent - 1)
    circuit = replace(circuit, injections=stored, fixed_cost=hours * circuit.fixed_cost)
    circuit = with_reachable_injections(circuit, share)
    stored = circuit.injections

    # Fuel widens the flow ranges, and these limit the fuel; it starts at all that can enter.
    entering = circuit.injection_range()[1].clip(min=0).sum()
    most = entering * np.array([np.ones(len(stations)), compressors.reverse == "mirrored"])
    for _ in range(3):
        nothing = np.zeros(most.size)
        fuel = Injections(inlets.ravel(), -most.ravel(), nothing, nothing)
        fuelled = replace(circuit, injections=stored.joined(fuel))
        ranged = with_loose_flows(fuelled, is_steady=False)
        if is_loose:
            break
        ranged = with_flow_ranges(ranged)
        flows = np.array([ranged.edges.flow_max, -ranged.edges.flow_min])[:, stations]
        most = np.minimum(most, up(share * flows.clip(min=0)))
    return ranged
