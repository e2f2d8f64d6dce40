"""The passive elements: nodes, pipes and resistors, ties, and the balance of gas."""

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.physics import Potential
from pygasjl.optimise.program.builder import Builder, Term
from pygasjl.optimise.program.laws import Cubic, SignedSquare


def add_pressures(builder: Builder, name: str, curve: Potential, potentials: Indices) -> Indices:
    """The pressure of each of these potentials, with one variable however often it is named."""
    distinct, place = np.unique(potentials, return_inverse=True)
    low, high = (curve.pressures(bound[distinct]) for bound in (builder.lower, builder.upper))
    pressure = builder.variables(name, low, high)
    builder.law(name, Cubic.of(distinct, pressure, square=curve.square, cube=curve.cube))
    return pressure[place.reshape(potentials.shape)]


def add_drops(builder: Builder, name: str, flow: Indices, resistance: np.ndarray) -> Indices:
    """Variables equal to `resistance f|f|`."""
    low, high = builder.lower[flow], builder.upper[flow]
    drop = builder.variables(name, resistance * low * abs(low), resistance * high * abs(high))
    builder.law(name, SignedSquare.of(drop, flow, scale=resistance))
    return drop


def add_behind_drag(
    builder: Builder, name: str, outer: Indices, through: Indices, resistance: Floats, sign: int
) -> Indices:
    """The potentials on the machine's side of a station's inlet (`sign` -1) or outlet piping."""
    resists, inner = resistance > 0, outer.copy()
    drop = add_drops(builder, f"{name}_drop", through[resists], resistance[resists])
    terms: list[Term] = [(1, outer[resists]), (sign, drop)]
    inner[resists] = builder.variables(name, *np.clip(builder.activity(terms), 0, None))
    builder.equal(name, [*terms, (-1, inner[resists])])
    return inner


def add_pipes(builder: Builder, circuit: Circuit, potential: Indices, flow: Indices) -> None:
    """Every edge that is not switched: `pi_tail - gain pi_head = resistance f|f|`."""
    edges, probes = circuit.edges, circuit.probes
    tail, head = potential[edges.tail], potential[edges.head]
    pipe, tie = edges.resistive, ~edges.switched & ~edges.resistive
    drop = add_drops(builder, "drop", flow[pipe], edges.resistance[pipe])
    builder.equal("pipe", [(1, tail[pipe]), (-edges.gain[pipe], head[pipe]), (-1, drop)])
    builder.equal("tie", [(1, tail[tie]), (-edges.gain[tie], head[tie])])
    inner = [(probes.tail_weight, tail[probes.edge]), (probes.head_weight, head[probes.edge])]
    builder.rows("merged_node", probes.lower, inner, probes.upper)


def add_balance(builder: Builder, circuit: Circuit, flow: Indices, injection: Indices) -> Indices:
    """What enters each node equals its withdrawal. Other models may add terms to these rows."""
    balance = builder.equal("balance", [], circuit.withdrawal)
    builder.add(balance[circuit.edges.head], (1, flow))
    builder.add(balance[circuit.edges.tail], (-1, flow))
    builder.add(balance[circuit.injections.node], (1, injection))
    return balance
