"""The linear part of gas over time: supplies, demands, linepack, switches and the balance.

How a pipe's flow and mean pressure follow from its end pressures is left to the method.
"""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.build import IMBALANCE, circuit_of, state_names
from pygasjl.model.circuit.circuit import Circuit, Injections
from pygasjl.model.circuit.physics import Scale
from pygasjl.model.circuit.reach import pipe_capacities, recycled, with_reachable_injections
from pygasjl.model.elements.stores import StoreFlows, add_stores, store_rates
from pygasjl.model.joint.generators import add_squares
from pygasjl.model.joint.pipes import Conduits
from pygasjl.model.joint.stations import Switching, add_switching
from pygasjl.network.joint import JointInstance
from pygasjl.network.operation import spread
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.results.table import ResultTable
from pygasjl.rounding import MARGIN

INF = np.inf


@dataclass(frozen=True, eq=False)
class GasFlow:
    joint: JointInstance
    resistive: Conduits
    ties: Conduits
    holding: Conduits
    pressure: Indices
    flow: Indices  # the mean of what enters and what leaves
    mean: Indices  # the mean pressure of the `holding` pipes
    mean_before: Indices
    supply: Indices
    demand: Indices  # including what is unserved
    unserved: Indices
    switching: Switching
    balance: Indices
    stores: StoreFlows

    @property
    def scale(self) -> Scale:
        return Scale.of(self.joint.gas)

    def tables(self, x: Floats) -> dict[str, ResultTable]:
        scale = self.scale
        network, pipes, switching = self.joint.network, self.holding, self.switching
        flow, modes = scale.flow * x[self.flow], switching.modes
        packing, fuel = np.zeros((2, *flow.shape))
        packing[:, pipes.arc] = (x[self.mean] - pipes.retained * x[self.mean_before]) * (
            scale.flow * pipes.capacity
        )
        np.add.at(fuel.T, modes.edge, (scale.flow * switching.burn * x[switching.burner]).T)
        linepack = np.full((len(flow) + 1, flow.shape[1]), np.nan)
        means = x[np.vstack([self.mean_before[0], self.mean])]
        linepack[:, pipes.arc] = scale.flow * self.joint.horizon.step * pipes.capacity * means
        state = np.zeros(flow.shape, dtype=np.intp)
        period, mode = np.nonzero(x[switching.chosen] > 0.5)
        state[period, modes.edge[mode]] = modes.state[mode]
        arcs = {
            "flow": flow.T + 0.0,
            "state": state_names(state.T),
            "inflow": (flow + packing / 2).T,
            "outflow": (flow - packing / 2).T,
            "linepack": linepack[1:].T,
            "initial_linepack": linepack[0],
            "fuel": fuel.T,
        }
        unserved = scale.flow * x[self.unserved].T
        demands = {"flow": scale.flow * x[self.demand].T - unserved, "unserved": unserved}
        return {
            "nodes": ResultTable(
                network.nodes.id, {"pressure": scale.pressure * x[self.pressure].T}
            ),
            "arcs": ResultTable(network.arcs.id, arcs),
            "supplies": ResultTable(
                network.supplies.id, {"flow": scale.flow * x[self.supply].T + 0.0}
            ),
            "demands": ResultTable(network.demands.id, demands),
            **({"stores": self.stores.table(x)} if self.stores.level.size else {}),
        }


def add_gas_flow(builder: Builder, joint: JointInstance, fuel: Indices) -> GasFlow:
    """`fuel` is what the gas-fired generators burn."""
    network, circuit, conduits = joint.network, circuit_of(joint.gas), Conduits.of(joint)
    each_period = np.ones((joint.horizon.periods, 1))
    low, high = (
        circuit.potential.pressures(limit)
        for limit in (circuit.potential_min, circuit.potential_max)
    )
    pressure = builder.variables("pressure", low * each_period, high)
    resistive, ties = (
        conduits.take(conduits.resistance > 0),
        conduits.take(conduits.resistance == 0),
    )
    ends: list[Term] = [(1, pressure[:, ties.tail]), (-np.sqrt(ties.gain), pressure[:, ties.head])]
    builder.equal("tie", ends)
    holding = conduits.take(conduits.capacity > 0)
    mean, before = _add_linepack(builder, joint, holding, low, high)
    packing: list[Term] = [(holding.capacity, mean), (-holding.capacity * holding.retained, before)]

    swing = np.abs(builder.activity(packing)).max(axis=(0, 1))
    burnt = builder.upper[fuel].max(axis=0)
    reach = _reach(
        joint, _in_squared_pressures(circuit, conduits, low, high), holding, swing, burnt
    )
    supply, demand, unserved = _add_terminals(builder, joint, reach.injections)
    flow = builder.variables("flow", reach.edges.flow_min * each_period, reach.edges.flow_max)
    _add_end_limits(builder, circuit, holding, flow, packing)
    switching = add_switching(builder, joint, circuit, pressure, flow)

    balance = builder.equal("balance", [], _rounding(joint) * each_period)
    for node, sign in ((network.tail, -1), (network.head, 1)):
        builder.add(balance[:, node], (sign, flow))
        for weight, variables in packing:
            builder.add(balance[:, node[holding.arc]], (np.divide(weight, -2), variables))
    builder.add(balance[:, network.supply_node], (1, supply))
    builder.add(balance[:, network.demand_node], (-1, demand))
    builder.add(balance[:, network.demand_node], (1, unserved))
    named = joint.fuel_node[switching.modes.edge]
    fuel_node = np.where(named >= 0, named, switching.inlet)
    builder.add(balance[:, fuel_node], (-switching.burn, switching.burner))
    stores = add_stores(builder, joint, circuit.scale)
    builder.add(balance[:, joint.store_node], (1, stores.withdrawal))
    builder.add(balance[:, joint.store_node], (-1, stores.injection))
    _draw_fuel(builder, joint, balance, demand, fuel)
    return GasFlow(
        *(joint, resistive, ties, holding, pressure, flow, mean, before),
        *(supply, demand, unserved, switching, balance, stores),
    )


def _add_linepack(
    builder: Builder, joint: JointInstance, pipes: Conduits, low: Floats, high: Floats
) -> tuple[Indices, Indices]:
    """The mean pressures in each period and in the one before."""
    least = (low[pipes.tail] + low[pipes.head]) / 2 * np.ones((joint.horizon.periods, 1))
    mean = builder.variables("mean", least, np.maximum(high[pipes.tail], high[pipes.head]))
    given = ~np.isnan(pipes.initial)
    before, initial = np.roll(mean, 1, axis=0), pipes.initial[given]
    before[0, given] = builder.variables("initial_mean", initial, initial)
    if joint.operation.end != "free":
        most = initial if joint.operation.end == "equal" else INF
        builder.rows("end", initial, [(1, mean[-1, given])], most)
    return mean, before


def _add_terminals(
    builder: Builder, joint: JointInstance, reach: Injections
) -> tuple[Indices, Indices, Indices]:
    nomination, operation, scale = joint.gas.nomination, joint.operation, Scale.of(joint.gas)
    per_unit, counts = (
        joint.hours * scale.flow,
        np.cumsum([len(nomination.supplies), len(nomination.demands)]),
    )
    supplied, taken, _ = np.split([reach.lower, reach.upper], counts, axis=1)
    least, most = (limit / scale.flow for limit in joint.demand_range)
    least, most = np.clip(-taken[1], least, most), np.clip(-taken[0], least, most)
    demand = builder.variables("demand", least, most, -per_unit * nomination.demands.value)
    price = per_unit * ((operation.unserved_cost or 0.0) + nomination.demands.value)
    unserved = builder.variables("unserved_gas", 0.0, joint.sheddable_gas / scale.flow, price)
    low, high = (limit / scale.flow for limit in joint.supply_range)
    low, high = np.clip(supplied[0], low, high), np.clip(supplied[1], low, high)
    supply = builder.variables("supply", low, high, per_unit * nomination.supplies.cost)
    quadratic = (
        per_unit * scale.flow * spread(operation.supplies, "cost_quadratic", nomination.supplies.id)
    )
    add_squares(builder, "supply_cost", supply[:, quadratic > 0], quadratic[quadratic > 0])
    return supply, demand, unserved


def _rounding(joint: JointInstance) -> Floats:
    """By node: entries and exits that differ by a rounding error are made to meet, at the first."""
    (low, high), (least, most) = joint.supply_range, joint.demand_range
    ends = low.sum() - most.sum(), high.sum() - least.sum()
    surplus = np.clip(0, *ends) / joint.horizon.periods / Scale.of(joint.gas).flow
    withdrawal = np.zeros(len(joint.network.nodes))
    withdrawal[joint.network.supply_node[:1]] = surplus if abs(surplus) <= IMBALANCE else 0
    return withdrawal


def _in_squared_pressures(circuit: Circuit, pipes: Conduits, low: Floats, high: Floats) -> Circuit:
    resistance, gain = circuit.edges.resistance.copy(), circuit.edges.gain.copy()
    resistance[pipes.arc], gain[pipes.arc] = pipes.resistance, pipes.gain
    edges = replace(circuit.edges, resistance=resistance, gain=gain)
    return replace(circuit, edges=edges, potential_min=low**2, potential_max=high**2)


def _reach(
    joint: JointInstance, circuit: Circuit, pipes: Conduits, swing: Floats, burnt: Floats
) -> Circuit:
    """Finite ranges that hold in every period: of the flows, the supplies and then the demands.

    `swing` is the most that each pipe packs or unpacks, and `burnt` the most fuel of each unit.
    """
    network, unit = joint.network, circuit.scale.flow
    (low, high), (least, most) = joint.supply_range, joint.demand_range
    least, most = (least - joint.sheddable_gas).min(axis=0) / unit, most.max(axis=0) / unit
    most = np.where(joint.fuels_generators, np.minimum(most, burnt.sum() + 1), most)
    at = joint.grid.fuel_sources(network)[0][joint.grid.generators.gas_fired]
    node = [network.supply_node, network.demand_node, pipes.tail, pipes.head, at[at >= 0]]
    lower = np.concatenate([low.min(axis=0) / unit, -most, -swing / 2, -swing / 2, -burnt[at >= 0]])
    upper = np.concatenate(
        [high.max(axis=0) / unit, -least, swing / 2, swing / 2, 0 * burnt[at >= 0]]
    )
    injections = Injections(np.concatenate(node), lower, upper, np.zeros(len(lower)))
    taken, given = (rate / unit for rate in store_rates(joint))
    injections = injections.joined(Injections(joint.store_node, -taken, given, 0 * given))
    by_law = joint.fuel_law.factor > 0
    boost = network.arcs.ratio_max[by_law] ** joint.fuel_law.exponent[by_law] - 1
    shares = np.append(joint.operation.stations.fuel_share, joint.fuel_law.factor[by_law] * boost)
    circuit = replace(circuit, injections=injections, withdrawal=np.zeros(circuit.node_count))
    circuit = with_reachable_injections(circuit, shares)

    # A pipe's limits follow from its pressures; any other arc may carry all there is.
    edges, capacity = circuit.edges, pipe_capacities(circuit)
    forced = np.abs(np.clip(0, edges.flow_min, edges.flow_max)).sum() + recycled(circuit)
    looping = capacity[:, edges.resistive].max(axis=0).sum() + forced
    all_there_is = np.prod(1 + shares) * (circuit.throughput() + (1 + shares.sum()) * looping)
    forward, backward = np.minimum(capacity, all_there_is) + 10 * MARGIN  # so it takes no price
    flow_min, flow_max = np.maximum(edges.flow_min, -backward), np.minimum(edges.flow_max, forward)
    return replace(circuit, edges=replace(edges, flow_min=flow_min, flow_max=flow_max))


def _add_end_limits(
    builder: Builder, circuit: Circuit, pipes: Conduits, flow: Indices, packing: list[Term]
) -> None:
    """A pipe's own flow limits hold at both of its ends."""
    low, high = circuit.edges.flow_min[pipes.arc], circuit.edges.flow_max[pipes.arc]
    has = np.isfinite(low) | np.isfinite(high)
    for name, half in (("inflow", 0.5), ("outflow", -0.5)):
        terms: list[Term] = [(half * np.asarray(w)[has], v[:, has]) for w, v in packing]
        builder.rows(name, low[has], [(1, flow[:, pipes.arc[has]]), *terms], high[has])


def _draw_fuel(
    builder: Builder, joint: JointInstance, balance: Indices, demand: Indices, fuel: Indices
) -> None:
    fired = joint.grid.generators.gas_fired
    node, source = (rows[fired] for rows in joint.grid.fuel_sources(joint.network))
    builder.add(balance[:, node[node >= 0]], (-1, fuel[:, node >= 0]))
    linked, place = np.unique(source[source >= 0], return_inverse=True)
    rows = builder.equal("fuel_demand", [(-1, demand[:, linked])])
    builder.add(rows[:, place], (1, fuel[:, source >= 0]))
