"""A plan and its operating point as the tables of a result."""

import numpy as np

from pygasjl.arrays import Mask
from pygasjl.model.circuit.build import tables_of
from pygasjl.model.circuit.circuit import CircuitPoint
from pygasjl.network.reading import Instance
from pygasjl.results.table import ResultTable
from pygasjl.solving.steps import Point
from pygasjl.verification.expansion import assess_expansion


def expansion_point(instance: Instance, point: CircuitPoint, built: Mask) -> Point:
    """`built` is by candidate. One that is not built stays among the arcs, with no flow."""
    offered = instance.network.arcs.take(instance.network.arcs.is_candidate)
    columns = {
        "built": built,
        "cost": offered.build_cost,
        "kind": offered.kind,
        "from": offered.from_node,
        "to": offered.to_node,
        "length": offered.length,
        "diameter": offered.diameter,
        "choice": np.array([name or None for name in offered.choice], dtype=object),
    }
    tables = {**tables_of(instance, point), "candidates": ResultTable(offered.id, columns)}
    return Point.of(assess_expansion, instance, tables)
