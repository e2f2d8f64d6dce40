"""Laws: the nonlinear equations `y = g(x)` of a program, a block of like ones per object.

Arguments named `x`, `lower`, `upper` and `at` have one row per input and one column per equation;
further axes between the two broadcast.

A law offers what the algorithms need of it: value and derivatives for local solvers, ranges for
propagation, and planes on either side of its graph for relaxations.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from pygasjl.arrays import Columns, Floats, Indices, Mask
from pygasjl.rounding import NARROW


class Planes(NamedTuple):
    """`sum(slope * x) + intercept`, one plane per equation."""

    slope: Floats
    intercept: Floats

    def at(self, x: Floats) -> Floats:
        height: Floats = (self.slope * x).sum(axis=0) + self.intercept
        return height

    def where(self, chosen: Mask, otherwise: "Planes") -> "Planes":
        return Planes(*(np.where(chosen, a, b) for a, b in zip(self, otherwise, strict=True)))


@dataclass(frozen=True, eq=False)
class Law(Columns, ABC):
    """`y` and `x` hold variable indices; any further field is a parameter per equation."""

    y: Indices
    x: Indices

    @classmethod
    def of(cls, y: Indices, *inputs: Indices, **parameters: Floats | float) -> Self:
        """State `y = g(*inputs)`; the arguments broadcast against `y`."""

        def flat(values: Any) -> Any:
            return np.broadcast_to(values, y.shape).ravel()

        given = {name: flat(values).astype(float) for name, values in parameters.items()}
        return cls(y.ravel(), np.array([flat(x) for x in inputs], dtype=np.intp), **given)

    def renumbered(self, position: Indices) -> Self:
        return replace(self, y=position[self.y], x=position[self.x])

    def residual(self, point: Floats) -> Floats:
        return point[self.y] - self.value(point[self.x])

    def tangent(self, at: Floats) -> Planes:
        slope = self.gradient(at)
        return Planes(slope, self.value(at) - (slope * at).sum(axis=0))

    @abstractmethod
    def value(self, x: Floats) -> Floats: ...

    @abstractmethod
    def gradient(self, x: Floats) -> Floats: ...

    @abstractmethod
    def hessian(self, x: Floats) -> Floats:
        """By input, input and equation."""

    @abstractmethod
    def formula(self, row: int, *x: Any) -> Any:
        """`g(*x)` for one equation, by operators that a solver's expressions support."""

    def output_range(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The range of `y` on a box. This default is for laws that increase in every input."""
        return self.value(lower), self.value(upper)

    @abstractmethod
    def input_range(
        self, lower: Floats, upper: Floats, y_lower: Floats, y_upper: Floats
    ) -> tuple[Floats, Floats]:
        """A box with every input, within the given box, whose value lies in the range of `y`."""

    def spread(self, lower: Floats, upper: Floats, share: Floats, above: bool) -> Floats:
        """Points for `below` or `above` that give distinct planes as `share` goes from 0 to 1."""
        return lower + share * (upper - lower)

    @abstractmethod
    def below(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        """Planes under the graph on the whole box, as high as possible at `at`."""

    @abstractmethod
    def above(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        """Planes over the graph on the whole box, as low as possible at `at`."""


@dataclass(frozen=True, eq=False)
class Curve(Law):
    """A law of one input. The defaults are for a convex, increasing one."""

    @abstractmethod
    def inverse(self, y: Floats) -> Floats: ...

    def inflection(self) -> Floats:
        """Where the curve turns from concave to convex; NaN if it does not."""
        return np.full(len(self), np.nan)

    def input_range(
        self, lower: Floats, upper: Floats, y_lower: Floats, y_upper: Floats
    ) -> tuple[Floats, Floats]:
        return self.inverse(y_lower)[None], self.inverse(y_upper)[None]

    def secant(self, lower: Floats, upper: Floats) -> Planes:
        width, start = upper - lower, self.value(lower)
        slope = np.divide(
            self.value(upper) - start, width, out=self.gradient(lower), where=width > NARROW
        )
        return Planes(slope, start - slope[0] * lower[0])

    def below(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return self.tangent(np.clip(at, lower, upper))

    def above(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return self.secant(lower, upper)


@dataclass(frozen=True, eq=False)
class SignedSquare(Curve):
    """`y = scale x|x|`, with a positive scale."""

    scale: Floats

    def value(self, x: Floats) -> Floats:
        return self.scale * x[0, :] * np.abs(x[0, :])

    def gradient(self, x: Floats) -> Floats:
        return 2 * self.scale * np.abs(x)

    def hessian(self, x: Floats) -> Floats:
        return 2 * self.scale * np.sign(x)[None]

    def formula(self, row: int, *x: Any) -> Any:
        return float(self.scale[row]) * x[0] * abs(x[0])

    def inverse(self, y: Floats) -> Floats:
        return np.copysign(np.sqrt(np.abs(y) / self.scale), y)

    def inflection(self) -> Floats:
        return np.zeros(len(self))

    @staticmethod
    def _touch(lower: Floats) -> Floats:
        """From the left end, the convex envelope is a line until it meets the curve here."""
        return np.maximum(lower, (1 - math.sqrt(2)) * lower)

    def spread(self, lower: Floats, upper: Floats, share: Floats, above: bool) -> Floats:
        if above:
            return -self.spread(-upper, -lower, share, above=False)
        return super().spread(np.minimum(self._touch(lower), upper), upper, share, above)

    def below(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        touch = self._touch(lower)
        tangent = self.tangent(np.minimum(np.maximum(at, touch), upper))
        return tangent.where((touch < upper)[0], self.secant(lower, upper))

    def above(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        mirrored = self.below(-upper, -lower, -at)
        return Planes(mirrored.slope, -mirrored.intercept)


def cubic_turn(square: Floats | float, cube: Floats | float) -> Floats:
    """Where `square x^2 + cube x^3` ceases to be convex, as it does with a negative `cube`."""
    return np.where(cube < 0, square / (3 * np.abs(cube) + 1e-200), np.inf)


def straightened_cubic(x: Floats, square: Floats | float, cube: Floats | float) -> Floats:
    """Beyond its turn it follows its tangent, and so stays convex and increasing."""
    bent = np.minimum(x, cubic_turn(square, cube))
    slope = (2 * square + 3 * cube * bent) * bent
    value: Floats = (square + cube * bent) * bent**2 + slope * (x - bent)
    return value


def cubic_root(y: Floats, square: Floats | float, cube: Floats | float) -> Floats:
    """The `x >= 0` at which `straightened_cubic` is `max(y, 0)`."""
    finite = np.clip(y, 0, 1e30)
    beyond: Floats | float = 0.0
    if np.any(cube < 0):
        turn = cubic_turn(square, cube)
        bent = np.minimum(finite, 2 / 3 * square * turn**2)
        finite, beyond = bent, (finite - bent) / (square * turn)
    x = np.minimum(np.sqrt(finite / square), np.cbrt(finite / (np.maximum(cube, 0) + 1e-200)))
    twice, thrice = 2 * square, 3 * cube
    for _ in range(6):  # Newton, from between 0.81 and 1.33 times the root
        x = x - ((square + cube * x) * x * x - finite) / ((twice + thrice * x) * x + 1e-300)
    return np.where(np.isposinf(y), np.inf, x + beyond)


@dataclass(frozen=True, eq=False)
class Cubic(Curve):
    """`y = square x^2 + cube x^3` for `x >= 0`, with `square > 0`.

    With a negative `cube`, no point beyond the turn is sought. A range may reach there all the
    same, so the curve is straightened in all but its `formula`.
    """

    square: Floats
    cube: Floats

    @cached_property
    def _turn(self) -> Floats | None:
        return cubic_turn(self.square, self.cube) if (self.cube < 0).any() else None

    def value(self, x: Floats) -> Floats:
        if self._turn is not None:
            return straightened_cubic(x[0, :], self.square, self.cube)
        return (self.square + self.cube * x[0, :]) * x[0, :] ** 2

    def gradient(self, x: Floats) -> Floats:
        x = x if self._turn is None else np.minimum(x, self._turn)
        return (2 * self.square + 3 * self.cube * x) * x

    def hessian(self, x: Floats) -> Floats:
        x = x if self._turn is None else np.minimum(x, self._turn)
        return (2 * self.square + 6 * self.cube * x)[None]

    def formula(self, row: int, *x: Any) -> Any:
        quadratic = float(self.square[row]) * x[0] ** 2
        return quadratic + float(self.cube[row]) * x[0] ** 3 if self.cube[row] else quadratic

    def inverse(self, y: Floats) -> Floats:
        return cubic_root(y, self.square, self.cube)

    def input_range(
        self, lower: Floats, upper: Floats, y_lower: Floats, y_upper: Floats
    ) -> tuple[Floats, Floats]:
        least, most = self.inverse(np.array([y_lower, y_upper]))  # one call is half the time
        return least[None], most[None]


@dataclass(frozen=True, eq=False)
class Square(Curve):
    """`y = x^2`, for `x` of either sign."""

    def value(self, x: Floats) -> Floats:
        return x[0, :] ** 2

    def gradient(self, x: Floats) -> Floats:
        return 2 * x

    def hessian(self, x: Floats) -> Floats:
        return np.full(x[None].shape, 2.0)

    def formula(self, row: int, *x: Any) -> Any:
        return x[0] ** 2

    def inverse(self, y: Floats) -> Floats:
        return np.sqrt(np.maximum(y, 0))

    def output_range(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        return self.value(np.clip(0, lower, upper)), self.value(np.maximum(-lower, upper))

    def input_range(
        self, lower: Floats, upper: Floats, y_lower: Floats, y_upper: Floats
    ) -> tuple[Floats, Floats]:
        near, far = self.inverse(y_lower), self.inverse(y_upper)
        return np.where(lower > -near, near, -far), np.where(upper < near, -near, far)


@dataclass(frozen=True, eq=False)
class Power(Curve):
    """`y = x^exponent` for `x > 0` and an exponent between 0 and 1: concave."""

    exponent: Floats

    def value(self, x: Floats) -> Floats:
        return x[0, :] ** self.exponent

    def gradient(self, x: Floats) -> Floats:
        return self.exponent * x ** (self.exponent - 1)

    def hessian(self, x: Floats) -> Floats:
        return (self.exponent * (self.exponent - 1) * x ** (self.exponent - 2))[None]

    def formula(self, row: int, *x: Any) -> Any:
        return x[0] ** float(self.exponent[row])

    def inverse(self, y: Floats) -> Floats:
        return np.clip(y, 0, 1e9) ** (1 / self.exponent)

    def below(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return super().above(lower, upper, at)

    def above(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return super().below(lower, upper, at)
