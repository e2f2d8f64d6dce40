"""An increasing, piecewise linear law. It is for the algorithms; engines get it as binaries."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.optimise.program.laws import Curve, Planes


@dataclass(frozen=True, eq=False)
class Polyline(Curve):
    """Through the points `(knots, heights)`, each of which has a row per point."""

    knots: Floats
    heights: Floats

    @classmethod
    def through(cls, y: Indices, x: Indices, knots: Floats, heights: Floats) -> Self:
        """The points have a column for each entry along the last axis of `y`."""
        copies = (1, y.size // max(y.shape[-1], 1))
        return cls(y.ravel(), x.reshape(1, -1), np.tile(knots, copies), np.tile(heights, copies))

    @property
    def slopes(self) -> Floats:
        return np.diff(self.heights, axis=0) / np.diff(self.knots, axis=0)

    def segment(self, x: Floats) -> Indices:
        """The end segments reach on without limit."""
        number: Indices = (x[0, ..., None, :] > self.knots[1:-1]).sum(axis=-2)
        return number

    def value(self, x: Floats) -> Floats:
        at = self.segment(x), np.arange(len(self))
        return self.heights[at] + self.slopes[at] * (x[0, :] - self.knots[at])

    def gradient(self, x: Floats) -> Floats:
        return self.slopes[self.segment(x), np.arange(len(self))][None]

    def hessian(self, x: Floats) -> Floats:
        return np.zeros(x[None].shape)

    def formula(self, row: int, *x: Any) -> Any:
        knots, slopes = self.knots[:, row].tolist(), self.slopes[:, row]
        total = float(self.heights[0, row]) + float(slopes[0]) * (x[0] - knots[0])
        for knot, bend in zip(knots[1:-1], np.diff(slopes).tolist(), strict=True):
            total += bend * (x[0] - knot + abs(x[0] - knot)) / 2
        return total

    def inverse(self, y: Floats) -> Floats:
        return Polyline(self.y, self.x, self.heights, self.knots).value(y[None])

    def below(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return self._support(lower, upper, np.min)

    def above(self, lower: Floats, upper: Floats, at: Floats) -> Planes:
        return self._support(lower, upper, np.max)

    def _support(self, lower: Floats, upper: Floats, extreme: Any) -> Planes:
        """The secant, moved until it clears every corner."""
        slope = self.secant(lower, upper).slope
        corners = [lower, upper, *(np.clip(knot, lower, upper) for knot in self.knots)]
        return Planes(slope, extreme([self.value(c) - (slope * c)[0] for c in corners], axis=0))
