"""Expansion planning as a choice of layouts for corridors."""

from dataclasses import dataclass, replace

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.model.circuit.circuit import Circuit, CircuitPoint
from pygasjl.model.circuit.modes import State
from pygasjl.model.steady_flow import SteadyFlow
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.program import Program
from pygasjl.problems.expansion.candidates import without_flow
from pygasjl.problems.expansion.corridors import Corridors
from pygasjl.problems.expansion.model import add_candidates, add_directions, add_flow_except


@dataclass(frozen=True, eq=False)
class LayoutModel:
    """The variables of a program that lacks one thing: the law of each corridor's layout."""

    corridors: Corridors
    steady: SteadyFlow
    built: Indices  # by candidate
    chosen: Indices  # by layout
    forward: Indices  # by edge; -1 where there is none
    edge: Indices  # by corridor, as are the flow and the drop
    flow: Indices
    drop: Indices

    def cost(self, x: Floats) -> float:
        return float(self.corridors.candidates.cost[x[self.built] > 0.5].sum())

    def without_plan(self, program: Program, x: Floats) -> Program:
        """At least one candidate is decided otherwise than in `x`."""
        builder, built = Builder(program), x[self.built] > 0.5
        row = builder.rows(f"other_plan_{len(program.rows)}", 1 - built.sum(), [], np.inf)
        builder.add(row, (np.where(built, -1, 1), self.built))
        return builder.build()

    def with_operation(self, x: Floats, point: CircuitPoint) -> Floats:
        """The plan of `x` at a point of `circuit_as_built`, less the switches that stay closed."""
        steady, x = self.steady, x.copy()
        modes, edge = steady.circuit.modes, self.corridors.candidates.edge
        x[steady.potential], x[steady.flow] = point.potential, point.flow
        x[steady.injection] = point.injection
        x[steady.mode] = modes.state == point.state[modes.edge]
        x[self.built[point.state[edge] == State.CLOSED]] = 0
        return x

    def resistance(self, x: Floats) -> Floats:
        """By corridor, that of the layout which `x` chooses."""
        layouts = self.corridors.layouts.take(x[self.chosen] > 0.5)
        return layouts.resistance[np.argsort(layouts.edge)]

    def circuit_as_built(self, program: Program, x: Floats) -> Circuit:
        """The steady problem that the plan in `x` leaves, within the program's bounds."""
        steady, corridors = self.steady, self.corridors
        circuit, layouts = steady.circuit, corridors.layouts.take(x[self.chosen] > 0.5)
        edges, modes = circuit.edges, circuit.modes
        resistance = edges.resistance.copy()
        resistance[layouts.edge] = np.where(np.isinf(layouts.resistance), 0.0, layouts.resistance)
        low, high = program.lower[steady.flow], program.upper[steady.flow]
        np.maximum.at(low, layouts.edge, layouts.flow_min)
        np.minimum.at(high, layouts.edge, layouts.flow_max)
        floor, ceiling = program.lower[steady.potential], program.upper[steady.potential]
        new = corridors.candidates.take(x[self.built] > 0.5)
        for end in (edges.tail, edges.head):
            np.maximum.at(floor, end[new.edge], new.potential_min)
            np.minimum.at(ceiling, end[new.edge], new.potential_max)
        absent: Mask = np.zeros(len(edges), dtype=bool)
        absent[corridors.candidates.edge[x[self.built] < 0.5]] = True
        absent[layouts.edge] = np.isinf(layouts.resistance)
        usable = (program.upper[steady.mode] > 0) | (modes.state == State.CLOSED)
        circuit = replace(
            circuit,
            potential_min=floor,
            potential_max=ceiling,
            edges=replace(edges, resistance=resistance, flow_min=low, flow_max=high),
            modes=modes.take(usable).within(low, high),
        )
        return without_flow(circuit, absent)


def add_layouts(builder: Builder, corridors: Corridors, cuts: bool) -> LayoutModel:
    circuit, layouts, parts = corridors.circuit, corridors.layouts, corridors.parts
    edge = np.flatnonzero(~circuit.edges.switched)
    steady = add_flow_except(builder, circuit, ~circuit.edges.switched)
    built = add_candidates(builder, steady, corridors.candidates)
    ends = circuit.edges.take(edge)
    fall: list[Term] = [(1, steady.potential[ends.tail]), (-ends.gain, steady.potential[ends.head])]
    drop = builder.variables("corridor_drop", *builder.activity(fall))
    builder.equal("corridor_drop", [*fall, (-1, drop)])

    chosen = builder.binaries("layout", len(layouts))
    one = builder.equal("one_layout", [], np.ones(len(edge)))
    builder.add(one[np.searchsorted(edge, layouts.edge)], (1, chosen))
    new = parts.take(parts.candidate >= 0)
    passive, row = np.unique(new.candidate, return_inverse=True)
    builder.add(builder.equal("built_pipe", [(-1, built[passive])])[row], (1, chosen[new.layout]))
    forward = add_directions(builder, steady, cuts)
    return LayoutModel(corridors, steady, built, chosen, forward, edge, steady.flow[edge], drop)
