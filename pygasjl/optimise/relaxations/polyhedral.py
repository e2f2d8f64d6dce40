"""The polyhedral envelope of a curve over a partition (Sundar, Sanjeevi and Nagarajan, 2021).

On each piece the curve is convex or concave, so it lies in the triangle between its chord and its
end tangents. The LP form is the convex hull of these triangles; the MILP form is their union.
A partition has one column per equation, and may repeat points where fewer are needed.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.laws import Curve
from pygasjl.optimise.program.program import Program

Envelope: TypeAlias = Callable[[Builder, str, Curve, Floats], None]

PAPER_PIECES = 9


def base_partition(curve: Curve, lower: Floats, upper: Floats, pieces: int = 1) -> Floats:
    """`pieces` equal pieces on each side of an inflection; a single piece where there is none."""
    turn = curve.inflection()
    two_sided = (lower < turn) & (turn < upper)
    turn = np.where(two_sided, turn, lower)
    right = np.linspace(turn, upper, pieces + 1)[1:]
    return np.vstack([np.linspace(lower, turn, pieces + 1), np.where(two_sided, right, upper)])


def triangles(curve: Curve, partition: Floats) -> tuple[Floats, Floats]:
    """The points on the curve, and where neighbouring tangents meet; `x` above `y` in each."""
    height, slope = curve.value(partition[None]), curve.gradient(partition[None])[0]
    width, bend = np.diff(partition, axis=0), np.diff(slope, axis=0)
    lead = slope[1:] * width - np.diff(height, axis=0)
    run = np.divide(lead, bend, out=width / 2, where=np.abs(bend) > 1e-14).clip(0, width)
    apexes = [partition[:-1] + run, height[:-1] + slope[:-1] * run]
    return np.array([partition, height]), np.array(apexes)


def add_hull(builder: Builder, name: str, curve: Curve, partition: Floats) -> None:
    """The LP form: a convex combination of the two end points and the apexes."""
    points, apexes = triangles(curve, partition)
    vertices = np.concatenate([points[:, :1], apexes, points[:, -1:]], axis=1)
    needed = np.ones(vertices.shape[1:], dtype=bool)
    needed[1:-1] = np.diff(partition, axis=0) > 0
    owner = np.nonzero(needed)[1]
    weight = builder.variables(f"{name}_weight", np.zeros(len(owner)), 1.0)
    builder.add(builder.equal(f"{name}_weights", [], np.ones(len(curve)))[owner], (1, weight))
    for axis, variable, coordinate in zip("xy", (curve.x[0], curve.y), vertices, strict=True):
        rows = builder.equal(f"{name}_{axis}", [(-1, variable)])
        builder.add(rows[owner], (coordinate[needed], weight))


def add_union(builder: Builder, name: str, curve: Curve, partition: Floats) -> None:
    """The MILP form, incremental: a piece is entered only once the one before is crossed."""
    points, apexes = triangles(curve, partition)
    needed = (np.diff(partition, axis=0) > 0).T  # transposed, so that an equation's pieces adjoin
    owner = np.nonzero(needed)[0]
    to_apex = builder.variables(f"{name}_to_apex", np.zeros(len(owner)), 1.0)
    to_end = builder.variables(f"{name}_to_end", np.zeros(len(owner)), 1.0)
    for axis, variable, point, apex in zip(
        "xy", (curve.x[0], curve.y), points, apexes, strict=True
    ):
        rows = builder.equal(f"{name}_{axis}", [(-1, variable)], -point[0])
        builder.add(rows[owner], ((apex - point[:-1]).T[needed], to_apex))
        builder.add(rows[owner], (np.diff(point, axis=0).T[needed], to_end))
    later = np.diff(owner, prepend=-1) == 0
    entered = builder.binaries(f"{name}_entered", int(later.sum()))
    rows = builder.rows(f"{name}_fill", -np.inf, [(1, to_apex), (1, to_end)], ~later)
    builder.add(rows[later], (-1, entered))
    before = to_end[np.flatnonzero(later) - 1]
    builder.rows(f"{name}_order", -np.inf, [(1, entered), (-1, before)], 0)


def polyhedral(
    program: Program, partitions: Mapping[str, Floats] | None = None, envelope: Envelope = add_hull
) -> Program:
    """Replace every curve by its envelope, by default over the steady paper's partition."""
    others = {name: law for name, law in program.laws.items() if not isinstance(law, Curve)}
    builder = Builder(replace(program, laws=others))
    for name, law in program.laws.items():
        if isinstance(law, Curve):
            partition = (partitions or {}).get(name)
            if partition is None:
                ends = program.lower[law.x[0]], program.upper[law.x[0]]
                partition = base_partition(law, *ends, PAPER_PIECES)
            envelope(builder, name, law, partition)
    return builder.build()
