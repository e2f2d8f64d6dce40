"""A law that is quadratic in each of its two inputs.

All its bounds rest on one fact. On a box, the function departs from the bilinear one through its
corners by at most `curvature width^2 / 8` along each axis, and that one peaks at a corner.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.optimise.program.laws import Law, Planes
from pygasjl.rounding import error

_CELLS, _STRIPS = 4, 12  # along each axis: for a plane or a range, and to narrow the inputs


def _quadratic(weights: Any, x: Any) -> Any:
    return weights[0] + x * (weights[1] + x * weights[2])


def evaluate(weights: Floats, x: Any, y: Any) -> Any:
    """`[1 x x^2] weights [1 y y^2]`; further axes of `weights` broadcast against `x` and `y`."""
    return _quadratic([_quadratic(row, y) for row in weights], x)


def quadratic_range(weights: Any, low: Any, high: Any) -> tuple[Floats, Floats]:
    with np.errstate(divide="ignore", invalid="ignore"):
        vertex = np.fmin(np.fmax(np.divide(weights[1], -2 * weights[2]), low), high)
    values = np.array(np.broadcast_arrays(*(_quadratic(weights, x) for x in (low, vertex, high))))
    return values.min(axis=0), values.max(axis=0)


def allowances(weights: Floats, lower: Floats, upper: Floats, cells: int) -> tuple[Floats, Floats]:
    """How far it can dip below, and rise above, what a grid of `cells` squared shows of a box."""
    reach = np.maximum(-lower, upper)
    dip = rise = error(evaluate(np.abs(weights), *reach))
    for axis, bend in enumerate((weights[2], weights[:, 2])):
        least, most = quadratic_range(bend, lower[1 - axis], upper[1 - axis])
        quarter = ((upper[axis] - lower[axis]) / cells) ** 2 / 4
        dip, rise = dip + most.clip(min=0) * quarter, rise - least.clip(max=0) * quarter
    return dip, rise


def value_range(
    weights: Floats, lower: Floats, upper: Floats, cells: int = 1
) -> tuple[Floats, Floats]:
    values, (dip, rise) = (
        evaluate(weights, *_grid(lower, upper, cells)),
        allowances(weights, lower, upper, cells),
    )
    return values.min(axis=(0, 1)) - dip, values.max(axis=(0, 1)) + rise


def _grid(lower: Floats, upper: Floats, cells: int) -> tuple[Floats, Floats]:
    share = (np.arange(cells + 1) / cells).reshape(-1, *[1] * (lower.ndim - 1))
    x, y = (low + share * (high - low) for low, high in zip(lower, upper, strict=True))
    return x[:, None], y[None]


@dataclass(frozen=True, eq=False)
class Biquadratic(Law):
    weights: Floats  # 3 by 3 by equation

    def value(self, x: Floats) -> Floats:
        height: Floats = evaluate(self.weights, x[0], x[1])
        return height

    def _along(self, axis: int, at: Floats) -> list[Floats]:
        """The quadratic in one input, with the other held."""
        rows = self.weights.swapaxes(0, 1) if axis else self.weights
        return [_quadratic(row, at[1 - axis]) for row in rows]

    def gradient(self, x: Floats) -> Floats:
        curves = (self._along(axis, x) for axis in (0, 1))
        return np.array([b + 2 * c * own for (_, b, c), own in zip(curves, x, strict=True)])

    def hessian(self, x: Floats) -> Floats:
        first, second = (2 * self._along(axis, x)[2] for axis in (0, 1))
        twist = self._twist(x)
        return np.array([[first, twist], [twist, second]])

    def _twist(self, at: Floats) -> Floats:
        (x, y), w = at, self.weights
        mixed: Floats = w[1, 1] + 2 * w[2, 1] * x + 2 * w[1, 2] * y + 4 * w[2, 2] * x * y
        return mixed

    def formula(self, row: int, *x: Any) -> Any:
        terms = np.ndenumerate(self.weights[..., row])
        return sum(float(weight) * x[0] ** i * x[1] ** j for (i, j), weight in terms if weight)

    def output_range(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        return value_range(self.weights, lower, upper, _CELLS)

    def input_range(
        self, lower: Floats, upper: Floats, y_lower: Floats, y_upper: Floats
    ) -> tuple[Floats, Floats]:
        """Shaves off the strips of a grid in which no cell reaches the range of `y`."""
        x, y = _grid(lower, upper, _STRIPS)
        values = evaluate(self.weights, x, y)
        corners = np.array([values[:-1, :-1], values[:-1, 1:], values[1:, :-1], values[1:, 1:]])
        dip, rise = allowances(self.weights, lower, upper, _STRIPS)
        meets = (corners.min(axis=0) - dip <= y_upper) & (corners.max(axis=0) + rise >= y_lower)
        strips = np.array([meets.any(axis=1), meets.any(axis=0)])
        width = (upper - lower) / _STRIPS
        return lower + width * strips.argmax(axis=1), upper - width * strips[:, ::-1].argmax(axis=1)

    def spread(self, lower: Floats, upper: Floats, share: Floats, above: bool) -> Floats:
        """Along the diagonal on which McCormick's planes would touch."""
        second = np.where((self._twist((lower + upper) / 2) > 0) == above, 1 - share, share)
        shares: Floats = np.array(np.broadcast_arrays(share, second))
        return lower + shares * (upper - lower)

    def below(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return self._planes(lower, upper, at, 1.0)

    def above(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return self._planes(lower, upper, at, -1.0)

    def _planes(self, lower: Floats, upper: Floats, at: Floats, side: float) -> Planes:
        """Tangent along an axis that curves away from the plane, and else along the chord."""
        at, slopes = np.clip(at, lower, upper), []
        for axis in (0, 1):
            _, b, c = self._along(axis, at)
            slopes.append(b + c * np.where(side * c > 0, 2 * at[axis], lower[axis] + upper[axis]))
        x, y = _grid(lower, upper, _CELLS)
        left = side * (evaluate(self.weights, x, y) - slopes[0] * x - slopes[1] * y)
        allowance = allowances(self.weights, lower, upper, _CELLS)[side < 0]
        return Planes(np.array(slopes), side * (left.min(axis=(0, 1)) - allowance))
