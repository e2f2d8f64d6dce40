"""A polyline as rows and binaries: the incremental form, and the convex combination (SOS2).

Each returns the function that sets its binaries in a point, to suit the point's inputs.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.polyline import Polyline
from pygasjl.optimise.relaxations.incremental import add_chords

Complete: TypeAlias = Callable[[Floats], None]


def add_incremental(builder: Builder, name: str, line: Polyline) -> Complete:
    full = add_chords(builder, name, line, line.knots, line.heights)

    def complete(point: Floats) -> None:
        point[full] = np.arange(len(full))[:, None] < line.segment(point[line.x])

    return complete


def add_convex_combination(builder: Builder, name: str, line: Polyline) -> Complete:
    """Only the two ends of the chosen segment have weight. Binaries stand in for an SOS2 set."""
    weight = builder.variables(f"{name}_weight", np.zeros(line.knots.shape), 1.0)
    chosen = builder.binaries(f"{name}_segment", line.slopes.shape)
    for axis, variable, points in (("x", line.x[0], line.knots), ("y", line.y, line.heights)):
        builder.add(builder.equal(f"{name}_{axis}", [(-1, variable)]), (points, weight))
    for what, block in (("weights", weight), ("one_segment", chosen)):
        builder.add(builder.equal(f"{name}_{what}", [], np.ones(len(line))), (1, block))
    adjacent = builder.rows(f"{name}_adjacent", -np.inf, [(1, weight)], 0)
    builder.add(adjacent[:-1], (-1, chosen))
    builder.add(adjacent[1:], (-1, chosen))

    def complete(point: Floats) -> None:
        point[chosen] = np.arange(len(chosen))[:, None] == line.segment(point[line.x])

    return complete
