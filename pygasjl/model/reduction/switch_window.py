"""What a switch with a known flow lets one end's pressure be, given the other end's."""

import math
from typing import NamedTuple, TypeAlias

from pygasjl.model.circuit.modes import Modes
from pygasjl.rounding import STATED, conflicts, up

Window: TypeAlias = tuple[float, float]
_Line: TypeAlias = tuple[float, float]  # slope, intercept


class Band(NamedTuple):
    """One mode: `near` bounds the near pressure, and lines in it bound the far pressure."""

    state: int
    near: Window
    floors: list[_Line]
    ceilings: list[_Line]

    def near_window(self) -> Window:
        """The near pressures for which some far pressure exists."""
        low, high = self.near
        for floor_slope, floor in self.floors:
            for ceiling_slope, ceiling in self.ceilings:
                slope, room = floor_slope - ceiling_slope, up(ceiling - floor, STATED)
                if slope > 0:
                    high = min(high, room / slope)
                elif slope < 0:
                    low = max(low, room / slope)
                elif conflicts(0.0, room):
                    return math.inf, -math.inf
        return low, high

    def far_window(self, near: float) -> Window:
        return (
            max(slope * near + intercept for slope, intercept in self.floors),
            min(slope * near + intercept for slope, intercept in self.ceilings),
        )

    def misfit(self, near: float) -> float:
        low, high = self.far_window(near)
        return max(low - high, self.near[0] - near, near - self.near[1], 0.0)


def band(modes: Modes, row: int, far_is_head: bool, far: Window) -> Band:
    """The band of a mode without drag, whose far end must stay within `far`."""
    loss_in, loss_out = float(modes.loss_in[row]), float(modes.loss_out[row])
    inlet = float(modes.inlet_min[row]), float(modes.inlet_max[row])
    outlet = float(modes.outlet_min[row]), float(modes.outlet_max[row])
    ratios = float(modes.ratio_min[row]), float(modes.ratio_max[row])
    # The outlet's pressure between lines in the inlet's.
    floors = [(1.0, -loss_in - loss_out - float(modes.drop_max[row]))]
    ceilings = [(1.0, -loss_in - loss_out - float(modes.drop_min[row]))]
    for lines, ratio in zip((floors, ceilings), ratios, strict=True):
        if 0 < ratio < math.inf:
            lines.append((ratio, -ratio * loss_in - loss_out))
    near, limits = inlet, outlet
    if far_is_head == bool(modes.mirrored[row]):
        near, limits = outlet, inlet
        floors, ceilings = ([(1 / s, -c / s) for s, c in lines] for lines in (ceilings, floors))
    floors.append((0.0, max(far[0], limits[0])))
    ceilings.append((0.0, min(far[1], limits[1])))
    return Band(int(modes.state[row]), near, floors, ceilings)


def union(windows: list[Window]) -> list[Window]:
    """The non-empty windows, merged where they touch."""
    merged: list[Window] = []
    for low, high in sorted((min(w), max(w)) for w in windows if not conflicts(*w)):
        if merged and not conflicts(low, merged[-1][1]):
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged
