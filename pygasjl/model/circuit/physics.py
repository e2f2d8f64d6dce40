"""Model units, the potential, and the constants of pipes and resistors."""

import math
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.network.gas import GRAVITY, Gas
from pygasjl.network.network import Network
from pygasjl.network.reading import Instance
from pygasjl.optimise.program.laws import cubic_root, straightened_cubic
from pygasjl.rounding import MARGIN

Number = TypeVar("Number", float, Floats)

#: The model's unit of head, in J/kg.
HEAD = 1e5


@dataclass(frozen=True)
class Scale:
    """The model's units in SI, such that what verification allows is 100 times a solver's 1e-7.

    The defaults fit a transmission network.
    """

    pressure: float = 1e6
    flow: float = 10.0
    power: float = 1e8  # in a grid

    @property
    def shaft_power(self) -> float:
        return self.flow * HEAD

    @classmethod
    def of(cls, instance: Instance) -> "Scale":
        allowed, lowest = instance.tolerances, float(instance.network.nodes.pressure_max.min())
        # An error in pressure is one in potential times the pressure, so the lowest tier decides.
        fitting = math.sqrt(max(lowest, 1e5) * allowed.pressure / (10 * MARGIN))
        halvings = max(0, math.ceil(math.log2(cls.pressure / fitting) - 0.01))
        return cls(cls.pressure / 2**halvings, 1e4 * allowed.flow, 1e5 * allowed.power)


@dataclass(frozen=True)
class Potential:
    """`pi(p) = square p^2 + cube p^3`, the integral of density over pressure times `a^2`.

    With a negative `cube` it is straight beyond its `turn`, far above any pressure considered.
    """

    square: float
    cube: float

    @classmethod
    def of(cls, gas: Gas, scale: Scale) -> "Potential":
        b1, b2 = gas.coefficients
        return cls(b1 / 2, b2 * scale.pressure / 3)

    @property
    def turn(self) -> float:
        return self.square / (-3 * self.cube) if self.cube < 0 else math.inf

    def __call__(self, pressure: Number) -> Number:
        if self.cube < 0:
            level: Any = straightened_cubic(np.asarray(pressure), self.square, self.cube)
            return cast(Number, level)
        factor = self.square + self.cube * pressure if self.cube else self.square
        return factor * pressure * pressure

    def slope(self, pressure: Number) -> Number:
        if self.cube < 0:
            pressure = cast(Number, np.minimum(pressure, self.turn))
        return (2 * self.square + 3 * self.cube * pressure) * pressure

    def pressures(self, potential: Floats) -> Floats:
        return cubic_root(potential, self.square, self.cube)

    def pressure(self, potential: float) -> float:
        """As `pressures`, for one finite value and without NumPy's overhead."""
        if potential <= 0:
            return 0.0
        if self.cube < 0:  # the steps below would start under the root
            return float(self.pressures(np.array(potential)))
        p: float = (potential / self.square) ** 0.5
        while (step := (self(p) - potential) / self.slope(p)) > 1e-14 * p:
            p -= step
        return p


def drag_resistance(gas: Gas, scale: Scale, drag: Floats, diameter: Floats) -> Floats:
    """The `beta` of `drop = beta f|f|`; 0 where there is no drag."""
    area = np.pi * diameter**2 / 4
    beta = gas.sound_speed_squared * drag / (2 * area**2) * (scale.flow / scale.pressure) ** 2
    return np.where(drag > 0, beta, 0.0)


def friction_factor(network: Network) -> Floats:
    """As given, or else by Nikuradse's formula for rough pipes."""
    arcs = network.arcs
    rough = (2 * np.log10(arcs.diameter / arcs.roughness) + 1.138) ** -2
    return np.where(np.isnan(arcs.friction), rough, arcs.friction)


def resistance_and_gain(network: Network, scale: Scale) -> tuple[Floats, Floats]:
    """For each arc, the constants of `pi_from - gain pi_to = resistance f|f|`."""
    arcs, gas = network.arcs, network.gas
    pipe = arcs.of_kind("pipe")
    drag = np.where(pipe, friction_factor(network) * arcs.length / arcs.diameter, arcs.drag)
    (b1, b2), q = gas.coefficients, network.reference_pressure
    per_metre = GRAVITY * (b1 + b2 * q) ** 2 / (b1 / 2 + b2 * q / 3) / gas.sound_speed_squared
    height = network.nodes.height
    exponent = np.where(pipe, per_metre * (height[network.head] - height[network.tail]), 0.0)
    stretch = np.divide(np.expm1(exponent), exponent, out=np.ones(len(arcs)), where=exponent != 0)
    return drag_resistance(gas, scale, drag, arcs.diameter) * stretch, np.exp(exponent)
