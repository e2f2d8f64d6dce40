"""Where to look first for the cause of infeasibility: at the limits that carry a price.

The prices are those of alternating steps on the unreduced network. They only order the search.
"""

from dataclasses import replace
from itertools import islice

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.clock import Clock
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.ranges import with_loose_flows
from pygasjl.model.steady_flow import add_steady_flow
from pygasjl.network.reading import Instance
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.local.alternation import Alternation
from pygasjl.optimise.program.builder import Builder
from pygasjl.solving.explain.limits import Limits

_STEPS, _FADING = 24, 0.85


def suspicion(
    instance: Instance, columns: list[Limits], engine: Engine, clock: Clock
) -> list[Floats]:
    """By column and row. Only those of one column compare."""
    builder = Builder()
    model = add_steady_flow(builder, with_loose_flows(circuit_of(instance)))
    program, edges = builder.build(), model.circuit.edges
    program = replace(program, cost=0 * program.cost)
    steps = Alternation(program, np.isin(np.arange(program.size), model.state), engine)
    pressing = np.zeros((2, program.size))  # on the lower bound, and on the upper
    for _ in islice(steps.settings(clock), _STEPS):
        prices = np.array([steps.bound_prices, -steps.bound_prices]).clip(min=0)
        pressing = _FADING * pressing + prices / (prices[:, model.potential].max() + 1e-12)
    at_node, at_switch = pressing[:, model.potential], np.zeros(len(edges))
    np.maximum.at(at_switch, model.circuit.modes.edge, pressing[:, model.mode].max(axis=0))

    def of(column: Limits) -> Floats:
        if column.name in ("pressure_min", "pressure_max"):
            own: Floats = at_node[int(column.name == "pressure_max")]
            return own if column.table == "nodes" else np.maximum(own[edges.tail], own[edges.head])
        is_of_arcs = column.table == "arcs" and column.name != "machines"
        return at_switch if is_of_arcs else np.ones(len(column.ids))

    return [of(column) for column in columns]
