"""The limits on each node's pressure: its own, the nomination's, and those of the arcs at it."""

from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Floats, Indices, Mask
from pygasjl.network.reading import Instance


class Limit(NamedTuple):
    """By node. `arc` is the one whose limit is stricter than the node's own, or else -1."""

    value: Floats
    arc: Indices


def pressure_limits(instance: Instance, exists: Mask) -> tuple[Limit, Limit]:
    """The lower and the upper. Only the arcs that are marked count."""
    network, nomination = instance.network, instance.nomination
    nodes, arcs = network.nodes, np.tile(np.flatnonzero(exists), 2)
    ends = np.concatenate([network.tail[exists], network.head[exists]])

    def highest(own: Floats, of_arcs: Floats) -> Limit:
        value, arc = own.copy(), np.full(len(own), -1)
        np.maximum.at(value, ends, of_arcs[arcs])
        decides = (of_arcs[arcs] == value[ends]) & (value > own)[ends]
        arc[ends[decides]] = arcs[decides]
        return Limit(value, arc)

    low = np.maximum(nodes.pressure_min, nomination.pressure_min)
    high = np.minimum(nodes.pressure_max, nomination.pressure_max).clip(min=0)
    rating = np.minimum(network.arcs.pressure_max, nomination.pipe_pressure_max).clip(min=0)
    mirrored = highest(-high, -rating)
    return highest(low, network.arcs.pressure_min), Limit(-mirrored.value, mirrored.arc)
