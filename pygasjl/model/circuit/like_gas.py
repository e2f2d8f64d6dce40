"""The facets of a unit's range, carried over from a gas of round numbers to one like it.

Each nomination has a mixture of its own, and facets are slow to prove. Take an operating point in
the true gas, and the one with its suction, volume flow and head in the round gas. If the first gas
is `s` times as dense there, then flow, power and `ratio^EXPONENT - 1` are `s` times as large.
"""

import math
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.model.circuit.physics import Potential
from pygasjl.model.circuit.unit_cover import FLOW, Setting
from pygasjl.network.gas import Gas
from pygasjl.network.machines import EXPONENT
from pygasjl.rounding import STATED, up

_SOUND_STEP, _B2_STEP = 1.005, 5e-10
_SPARE = 0.006  # the most by which the densities may differ


def round_setting(setting: Setting, ratio: float) -> Setting | None:
    """It allows the like of each point of `setting` up to that `ratio`. None if no gas is close."""
    gas, (b1, b2) = setting.gas, setting.gas.coefficients
    squared = _SOUND_STEP ** round(math.log(gas.sound_speed_squared / b1, _SOUND_STEP))
    like = Gas(sound_speed=math.sqrt(squared), b1=1.0, b2=_B2_STEP * round(b2 / b1 / _B2_STEP))
    lifted = math.ceil(5 * (1 - ratio**-EXPONENT)) / 5
    reach = setting.discharge_max * (1 + lifted * _SPARE) ** (1 / EXPONENT)
    rounded = replace(setting, gas=like, discharge_max=reach, spare=_SPARE)
    is_close = np.abs(np.log(_denser(setting, rounded))).max() < math.log1p(0.99 * _SPARE)
    return rounded if is_close and max(reach, setting.suction_max) < like.pressure_ceiling else None


def _denser(true: Setting, rounded: Setting) -> Floats:
    """The least and greatest `s`. It is monotone in the pressure."""
    ends = np.array([true.suction_min, true.suction_max])
    own, other = (
        (gas.coefficients[0] + gas.coefficients[1] * ends) / gas.sound_speed_squared
        for gas in (true.gas, rounded.gas)
    )
    return np.sort(own / other)


def carried_over(
    facets: tuple[Floats, Floats], rounded: Setting, true: Setting, box: Floats, ratio: float
) -> tuple[Floats, Floats]:
    """`box` and the greatest `ratio` are those of the points in the `true` setting."""
    (directions, limits), s = facets, _denser(true, rounded)
    curve, own = (Potential.of(each.gas, true.scale) for each in (rounded, true))
    scale = np.ones(box.shape[1])  # takes up most of the difference exactly
    scale[:2], scale[FLOW:] = own.square / curve.square, s.mean()

    # By coordinate, the range of the true value over its scale, less the round gas's value.
    shift = np.zeros(box.shape)
    shift[:, FLOW:] = _product(1 / s.mean() - 1 / s, box[:, FLOW:])
    kept = (1 + (1 - ratio**-EXPONENT) * (1 / s - 1)) ** (1 / EXPONENT)  # of the discharge
    lost = np.array([min(0.0, 1 - kept.max()), max(0.0, 1 - kept.min())])
    shift[:, 3:4] = _product(lost, box[:, 3:4])
    shift[:, :2] = _product(np.full(2, own.cube / scale[0] - curve.cube), box[:, 2:4] ** 3)
    shift[:, 1] += shift[:, 3].clip([-np.inf, 0], [0, np.inf]) * curve.slope(
        box[1, 3] - shift[0, 3]
    )
    moved = (directions * shift[:, None]).max(axis=0).sum(axis=1)
    return directions / scale, up(limits + moved, STATED)


def _product(factor: Floats, ranges: Floats) -> Floats:
    corners = (factor[:, None, None] * ranges).reshape(4, -1)
    return np.array([corners.min(axis=0), corners.max(axis=0)])
