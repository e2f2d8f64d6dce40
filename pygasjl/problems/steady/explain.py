"""`explain=True`: prices and bottlenecks of a point, or the cause and cure of infeasibility."""

import math
from dataclasses import replace

from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.ranges import with_flow_ranges, with_loose_flows
from pygasjl.model.reduction.reduce import Reducer
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.horizon import HOUR
from pygasjl.network.reading import Instance
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.problems.steady.certified import certified_steady
from pygasjl.problems.steady.fallback import has_fallback, with_fallback
from pygasjl.problems.steady.prices import priced
from pygasjl.problems.steady.suspects import suspicion
from pygasjl.solving.columns import comparable_prices
from pygasjl.solving.explain.cause import Explanation
from pygasjl.solving.explain.limits import Held, gas_limits, with_gas_limits, with_kinds
from pygasjl.solving.explain.shortfall import curtailment
from pygasjl.solving.steps import Outcome, Work


def _program(instance: Instance, held: Held) -> Program:
    circuit, builder = circuit_of(with_gas_limits(instance, held)), Builder()
    free = replace(circuit.injections, cost=0 * circuit.injections.cost)
    reduction = Reducer().reduce(replace(circuit, injections=free))
    add_steady_flow(builder, with_flow_ranges(with_loose_flows(reduction.circuit)))
    return builder.build()


def _cure(instance: Instance, work: Work) -> Outcome:
    return certified_steady(instance.with_curtailment(), work)


WHY_NOT = Explanation(gas_limits, _program, _cure, curtailment, suspicion, cure_seconds=30.0)


def explained(instance: Instance, outcome: Outcome, work: Work) -> Outcome:
    """With its explanation, if one is asked for. The message says what could not be explained."""
    is_open = outcome.bound < math.inf and not (outcome.point and outcome.point.verification)
    if is_open and has_fallback(instance, work) and not work.clock.expired:
        outcome = with_fallback(instance, outcome, work)
        return WHY_NOT.with_cause(instance, outcome, work, work.clock.remaining)
    if (point := outcome.point) is None or not work.options["explain"]:
        return WHY_NOT(instance, outcome, work)
    if not point.verification:
        return outcome.noting("prices need a verified point")
    if (found := priced(instance, point, work.engine, work.clock)) is None:
        return outcome.noting("prices could not be computed")
    prices, bottlenecks = found[0], with_kinds(found[1], instance.network.arcs)
    nodes = point.tables["nodes"].with_columns(price=prices)
    if not (instance.curtailable or instance.least_fuel):  # a cost is for a flow over an hour
        nodes = nodes.with_columns(**comparable_prices(prices / HOUR, instance.network.gas))
    tables = {**point.tables, "nodes": nodes}
    return replace(outcome, point=replace(point, tables=tables)).noting(bottlenecks=bottlenecks)
