"""How closely a point must obey the physics, for a case of this size."""

import math
from dataclasses import dataclass

import numpy as np

from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination

_ATMOSPHERE = 101325.0
_TYPICAL_FRICTION = 0.01


@dataclass(frozen=True)
class Tolerances:
    """In SI units. The defaults are those of a transmission network; no case gets looser ones."""

    pressure: float = 100.0
    flow: float = 1e-3
    power: float = 1e3

    @property
    def fuel(self) -> float:
        """A compressor's fuel is about a thousandth of its flow."""
        return self.flow / 100

    @property
    def mass(self) -> float:
        return self.flow * 1000

    def by_unit(self) -> dict[str, float]:
        return {"Pa": self.pressure, "kg/s": self.flow, "W": self.power, "kg": self.mass}

    @classmethod
    def of(
        cls, network: Network, nomination: Nomination, other_flow: float = 0.0, power: float = 0.0
    ) -> "Tolerances":
        """`other_flow` passes through stores or generators, and `power` is the grid's peak load."""
        return cls(
            _decade(math.sqrt(10) * 1e-3 * _pressure_range(network), 0.01, cls.pressure),
            _decade(1e-4 * max(_load(network, nomination), other_flow), 1e-12, cls.flow),
            _decade(1e-4 * power, 1e-3, cls.power),
        )


def _decade(value: float, least: float, most: float) -> float:
    """The power of ten below, so that like cases share their tolerances. 0 says nothing of size."""
    if not 0 < value < most:
        return most
    return max(float(f"1e{math.floor(math.log10(value) + 1e-9)}"), least)


def _pressure_range(network: Network) -> float:
    """What drives the gas: the span of all limits, or the gauge pressure of the lowest tier."""
    low, high = network.nodes.pressure_min, network.nodes.pressure_max
    ranges = (high.max() - low.min(), high.min() - _ATMOSPHERE)
    return float(min((size for size in ranges if size > 0), default=0.0))


def _load(network: Network, nomination: Nomination) -> float:
    """The flow that must be carried, or else that which could be."""
    supplies, demands, arcs = nomination.supplies, nomination.demands, network.arcs
    low = np.append(supplies.flow_min, -demands.flow_max)
    high = np.append(supplies.flow_max, -demands.flow_min)
    firm = max(low.clip(min=0).sum(), -high.clip(max=0).sum())
    most = min(high.clip(min=0).sum(), -low.clip(max=0).sum())
    if most > 10 * firm and (pipes := arcs.of_kind("pipe") & (arcs.length > 0)).any():
        diameter, nodes = arcs.diameter[pipes], network.nodes
        push = network.working_pressure_max.max() ** 2 - nodes.pressure_min.min() ** 2
        drag = _TYPICAL_FRICTION * arcs.length[pipes] / diameter * network.gas.sound_speed_squared
        most = min(most, (np.pi * diameter**2 / 4 * np.sqrt(max(push, 0.0) / drag)).sum() or most)
    return float(max(firm, most))
