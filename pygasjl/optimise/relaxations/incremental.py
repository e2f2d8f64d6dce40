"""Curves replaced by chords, in the incremental form of Markowitz and Manne (1957).

This is an approximation, not a relaxation: it neither contains the curve nor lies on it.
"""

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Curve
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.relaxations.polyhedral import polyhedral


def incremental(program: Program, segments: int) -> Program:
    """`segments` chords for each equation. Where the curve has an inflection, two meet there."""
    partitions = {}
    for name, law in program.laws.items():
        if isinstance(law, Curve):
            lower, upper = program.lower[law.x[0]], program.upper[law.x[0]]
            partition, turn = np.linspace(lower, upper, segments + 1), law.inflection()
            if segments > 1:
                inside = np.flatnonzero((lower < turn) & (turn < upper))
                nearest = np.abs(partition[1:-1, inside] - turn[inside]).argmin(axis=0)
                partition[1 + nearest, inside] = turn[inside]
            partitions[name] = partition
    return polyhedral(program, partitions, _add_chords)


def _add_chords(builder: Builder, name: str, curve: Curve, partition: Floats) -> None:
    add_chords(builder, name, curve, partition, curve.value(partition[None]))


def add_chords(
    builder: Builder, name: str, curve: Curve, knots: Floats, heights: Floats
) -> Indices:
    """Returns the binaries, each 1 once its chord is full. Only then is the next one entered."""
    fill = builder.variables(f"{name}_fill", np.zeros(knots[1:].shape), 1.0)
    full = builder.binaries(f"{name}_full", fill[1:].shape)
    for axis, variable, points in (("x", curve.x[0], knots), ("y", curve.y, heights)):
        rows = builder.equal(f"{name}_{axis}", [(-1, variable)], -points[0])
        builder.add(rows, (np.diff(points, axis=0), fill))
    builder.rows(f"{name}_entered", -np.inf, [(1, fill[1:]), (-1, full)], 0)
    builder.rows(f"{name}_filled", -np.inf, [(1, full), (-1, fill[:-1])], 0)
    return full
