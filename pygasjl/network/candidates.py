"""Candidates for expansion: a loop beside every pipe, and the network that a plan leaves."""

import math
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Indices, Mask
from pygasjl.errors import InputError
from pygasjl.network.reading import Instance

#: `(a, b)` in the cost `L (a + b D^2.5)`, for L in km and D in mm (Babonneau et al., 2012).
LOOP_COST = (11.2155, 1.04081e-6)


def with_loops(instance: Instance, cost: tuple[float, float] = LOOP_COST) -> Instance:
    """Adds the candidate `loop_ID`, a copy, for each existing pipe."""
    if len(cost) != 2 or not all(0 <= part < math.inf for part in cost):
        raise InputError(f"the loop cost must be two finite numbers, not negative; got {cost}")
    arcs = instance.network.arcs
    rows = np.flatnonzero(arcs.of_kind("pipe") & ~arcs.is_candidate)
    pipes = arcs.take(rows)
    loops = replace(
        pipes,
        id=np.array([f"loop_{name}" for name in pipes.id], dtype=object),
        build_cost=pipes.length / 1e3 * (cost[0] + cost[1] * (1e3 * pipes.diameter) ** 2.5),
        choice=np.full(len(pipes), "", dtype=object),
    )
    if taken := sorted(set(loops.id) & set(arcs.id)):
        raise InputError(f"the id {taken[0]!r} is needed for a loop, but an arc already has it")
    doubled = _with_arcs(instance, np.append(np.arange(len(arcs)), rows))
    return replace(doubled, network=replace(doubled.network, arcs=arcs.joined(loops)))


def as_built(instance: Instance, present: Mask) -> Instance:
    """Only the arcs that are `present`, all of them as existing ones."""
    kept = _with_arcs(instance, np.flatnonzero(present))
    arcs = replace(kept.network.arcs, build_cost=np.full(int(present.sum()), np.nan))
    return replace(kept, network=replace(kept.network, arcs=arcs))


def _with_arcs(instance: Instance, rows: Indices) -> Instance:
    network, nomination = instance.network, instance.nomination
    return replace(
        instance,
        network=replace(network, arcs=network.arcs.take(rows)),
        nomination=replace(
            nomination,
            pipe_pressure_max=nomination.pipe_pressure_max[rows],
            pressure_set=nomination.pressure_set[rows],
        ),
    )
