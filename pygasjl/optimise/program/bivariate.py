"""Laws of two inputs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.optimise.program.laws import Law, Planes
from pygasjl.rounding import MARGIN, STATED, error


@dataclass(frozen=True, eq=False)
class Product(Law):
    """`y = x0 x1`. Its envelope is McCormick's: the tangents at the corners of the box."""

    def value(self, x: Floats) -> Floats:
        return x[0, :] * x[1, :]

    def gradient(self, x: Floats) -> Floats:
        return x[::-1].copy()

    def hessian(self, x: Floats) -> Floats:
        return (1 - np.eye(2))[..., None] * np.ones(x.shape[1:])

    def formula(self, row: int, *x: Any) -> Any:
        return x[0] * x[1]

    def output_range(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        corners = np.array([a[0] * b[1] for a in (lower, upper) for b in (lower, upper)])
        return corners.min(axis=0), corners.max(axis=0)

    def input_range(
        self, lower: Floats, upper: Floats, y_lower: Floats, y_upper: Floats
    ) -> tuple[Floats, Floats]:
        divides = ((lower > MARGIN) | (upper < -MARGIN))[::-1]
        ends = [np.where(divides, end[::-1], 1.0) for end in (lower, upper)]
        quotients = np.array([y / end for y in (y_lower, y_upper) for end in ends])
        least, most = quotients.min(axis=0), quotients.max(axis=0)
        return np.where(divides, least, lower), np.where(divides, most, upper)

    def spread(self, lower: Floats, upper: Floats, share: Floats, above: bool) -> Floats:
        start, end = _anti_diagonal(lower, upper) if above else (lower, upper)
        return start + share * (end - start)

    def below(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        first, second = self.tangent(lower), self.tangent(upper)
        return first.where(first.at(at) >= second.at(at), second)

    def above(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        first, second = map(self.tangent, _anti_diagonal(lower, upper))
        return first.where(first.at(at) <= second.at(at), second)


@dataclass(frozen=True, eq=False)
class MeanPressure(Law):
    """`y = 2/3 (x0 + x1 - x0 x1 / (x0 + x1))` for `x >= 0`: convex, and increasing in both."""

    def value(self, x: Floats) -> Floats:
        total = x[0, :] + x[1, :]
        return 2 / 3 * (total - x[0, :] * x[1, :] / (total + 1e-300))

    def gradient(self, x: Floats) -> Floats:
        share: Floats = (x + 1e-300) / (x.sum(axis=0) + 2e-300)
        return 2 / 3 * (1 - share[::-1] ** 2)

    def hessian(self, x: Floats) -> Floats:
        across = np.array([x[1], -x[0]])
        bend: Floats = 4 / 3 * across[:, None] * across / (x.sum(axis=0) ** 3 + 1e-300)
        return bend

    def formula(self, row: int, *x: Any) -> Any:
        return 2 / 3 * (x[0] + x[1] - x[0] * x[1] / (x[0] + x[1]))

    def input_range(
        self, lower: Floats, upper: Floats, y_lower: Floats, y_upper: Floats
    ) -> tuple[Floats, Floats]:
        # The mean is at least the plain average, and at most the larger input.
        return np.where(upper[::-1] < y_lower, y_lower, lower), 2 * y_upper - lower[::-1]

    def below(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return self.tangent(np.clip(at, lower, upper))

    def spread(self, lower: Floats, upper: Floats, share: Floats, above: bool) -> Floats:
        # The function is homogeneous, so its tangents differ only across the diagonal.
        start, end = (lower, upper) if above else _anti_diagonal(lower, upper)
        return start + share * (end - start)

    def above(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        """The concave envelope: two triangles that meet along the box's anti-diagonal."""
        width = np.maximum(upper - lower, error(STATED))
        sides = np.array([self.value(corner) for corner in _anti_diagonal(lower, upper)])
        first, second = (
            Planes(slope, self.value(corner) - (slope * corner).sum(axis=0))
            for corner, slope in (
                (lower, (sides[::-1] - self.value(lower)) / width),
                (upper, (self.value(upper) - sides) / width),
            )
        )
        return first.where(first.at(at) <= second.at(at), second)


def _anti_diagonal(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    return np.array([lower[0], upper[1]]), np.array([upper[0], lower[1]])
