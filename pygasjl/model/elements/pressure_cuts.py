"""What a linear condition on two pressures implies for their potentials.

The envelope of `pi(p)` is as wide as the pressure range squared, which hides a loss of a bar or
two. Between the potentials, the same condition is nearly linear. These rows are redundant for
the exact model and only strengthen its relaxations.
"""

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.model.circuit.physics import Potential
from pygasjl.optimise.program.builder import Builder
from pygasjl.rounding import up

_TANGENTS_AT = np.array([0.15, 0.5, 0.85])[:, None]  # shares of the pressure range
_STEEPEST = 1e4


def add_pressure_cuts(
    builder: Builder,
    curve: Potential,
    on: Indices,
    ends: Indices,
    weights: Floats,
    limit: Floats,
    name: str = "pressure_cut",
) -> None:
    """For `weights . p <= limit` while `on`, where `ends` are the two potentials.

    One weight is positive and the other negative, so this caps one pressure by the other.
    """
    first = weights[0] > 0
    capped, other = np.where(first, ends, ends[::-1])
    own, against = np.where(first, weights, weights[::-1])
    ratio, shift = -against / own, limit / own  # p_capped <= ratio p_other + shift
    high = curve.pressures(builder.upper[other])
    low = np.minimum(np.maximum(curve.pressures(builder.lower[other]), -shift / ratio), high)

    def cap(pressure: Floats) -> Floats:
        highest: Floats = ratio * pressure + shift
        return curve(highest)

    at = low + _TANGENTS_AT * (high - low)
    tangent = ratio * curve.slope(ratio * at + shift) / (curve.slope(at) + 1e-12)
    secant = (cap(high) - cap(low)) / (curve(high) - curve(low) + 1e-12)
    concave = tangent[0] > tangent[-1] + 1e-6
    slope = np.where(concave, tangent, secant)

    # The intercept is the peak of the cubic `cap - slope pi`; its derivative is a p^2 + b p + c.
    a = 3 * curve.cube * (ratio**3 - slope)
    b = 2 * curve.square * (ratio**2 - slope) + 6 * curve.cube * ratio**2 * shift
    c = ratio * curve.slope(shift)
    with np.errstate(all="ignore"):
        q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        roots = np.nan_to_num([q / a, c / q]).clip(low, high)
    peaks = np.array(np.broadcast_arrays(*roots, low, high))
    intercept = up(cap(peaks) - slope * curve(peaks), np.abs(cap(peaks))).max(axis=0)

    useful = (high > low + 1e-3) & (slope < _STEEPEST)
    useful &= np.maximum(high, ratio * high + shift) <= curve.turn  # or else it is no cubic
    share, row = np.nonzero((concave | (_TANGENTS_AT == 0.5)) & useful)
    terms = [(np.ones(len(row)), capped[row]), (-slope[share, row], other[row])]
    builder.implies(name, on[row], -np.inf, terms, intercept[share, row])
