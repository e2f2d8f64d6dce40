"""A polytope that contains everything one compressor unit can do.

Sampled points choose only the directions of its facets. How far out each lies is proved from a
cover by cells, which are divided wherever they decide that.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from pygasjl.arrays import Floats, times
from pygasjl.model.circuit.like_gas import carried_over, round_setting
from pygasjl.model.circuit.unit_cover import COORDINATES, LEEWAY, Cells, Cover, Setting, unit_cells
from pygasjl.network.machines import (
    Drive,
    Piston,
    Unit,
)
from pygasjl.rounding import LARGE, MARGIN, STATED, down, up

_IN_POTENTIALS, _IN_PRESSURES, _OF_POWER = 12, 24, 12  # the most facets
_POWER_SAMPLES = 500
_DISTANCES = (0.002, 0.006, 0.02)  # outside the hull, of points that facets should cut off
_DIVISIONS, _PARTS, _MOST_CELLS = 4, 2, 1500
_CLOSE = 2e-4  # of the polytope's width


@dataclass(frozen=True, eq=False)
class UnitRange:
    unit: Unit
    drive: Drive | None
    setting: Setting
    cells: Cells
    highest: Floats  # by cell: the suction pressure
    box: Floats  # lower and upper limits of the `COORDINATES`

    @cached_property
    def ratios(self) -> tuple[float, float]:
        ends = (self.setting.suction_min, self.highest)  # the sign of b2 says which gives more
        least = min(self.setting.ratio(end, self.cells.head[0]).min() for end in ends)
        most = max(self.setting.ratio(end, self.cells.head[1]).max() for end in ends)
        if isinstance(self.unit, Piston):
            most = min(most, self.unit.ratio_max * (1 + LEEWAY))
        return max(1.0, down(float(least))), up(float(most))

    @cached_property
    def facets(self) -> tuple[Floats, Floats]:
        """`directions @ point <= limits`, without regard to power.

        Those in pressures hug the range best. Those in potentials act on the network directly,
        however wide its pressures' ranges still are.
        """
        if (twin := self._twin) is not None:
            return self._carried_over(twin, twin.facets)
        points = self._cover(self.cells).middles(2)
        directions = np.vstack(
            [
                _directions(points, ("inlet", "outlet", "flow"), _IN_POTENTIALS),
                _directions(points, ("suction", "discharge", "flow"), _IN_PRESSURES),
            ]
        )
        return directions, self.reach(directions)

    @cached_property
    def power_facets(self) -> tuple[Floats, Floats]:
        """As `facets`, for the least power."""
        if (twin := self._twin) is not None:
            return self._carried_over(twin, twin.power_facets)
        points = np.random.default_rng(0).permutation(self._cover(self.cells).middles(4))
        axes = ("inlet", "outlet", "flow", "power")
        directions = _directions(points[:_POWER_SAMPLES], axes, _OF_POWER)
        return directions, self.reach(directions)

    @cached_property
    def _twin(self) -> "UnitRange | None":
        """The same for all units of one make in like gases, which so share their facets."""
        if not self.unit.id:
            return None
        drive = self.drive and replace(self.drive, id="")
        setting = round_setting(self.setting, self.ratios[1])
        return unit_range(replace(self.unit, id="", drive=""), drive, setting or self.setting)

    def _carried_over(
        self, twin: "UnitRange", facets: tuple[Floats, Floats]
    ) -> tuple[Floats, Floats]:
        if twin.setting == self.setting:
            return facets
        return carried_over(facets, twin.setting, self.setting, self.box, self.ratios[1])

    def _cover(self, cells: Cells) -> Cover:
        return Cover.of(self.unit, self.drive, self.setting, cells)

    def reach(self, directions: Floats) -> Floats:
        """No operating point lies further along each."""
        cover = self._cover(self.cells)
        limits = (directions * self.box[:, None]).min(axis=0).sum(axis=1)
        width = (np.abs(directions) @ (self.box[1] - self.box[0] + MARGIN))[:, None]
        for left in reversed(range(_DIVISIONS + 1)):
            if not len(cover.cells) or not len(directions):
                break
            sampled, between = cover.reach(directions)
            likely = times(directions, cover.middles(2).T).max(axis=1, keepdims=True)
            excess = ((sampled - likely) / width).max(axis=0)
            deciding = np.zeros(len(excess), dtype=bool)
            deciding[np.argsort(-excess)[: _MOST_CELLS * bool(left)]] = True
            deciding &= excess > _CLOSE
            limits = np.maximum(
                limits, (sampled + between)[:, ~deciding].max(axis=1, initial=-LARGE)
            )
            some = cover.cells.take(deciding)
            cover = self._cover(Cells.dividing(self.unit, some.first, some.speed, _PARTS))
        furthest: Floats = up(limits, STATED)
        return furthest


@lru_cache(maxsize=1024)
def unit_range(unit: Unit, drive: Drive | None, setting: Setting) -> UnitRange | None:
    """None if the unit cannot run there at all."""
    cover = Cover.of(unit, drive, setting, unit_cells(unit, setting.gas, setting.spare))
    if not len(cover.cells):
        return None
    return UnitRange(unit, drive, setting, cover.cells, cover.highest, cover.box)


def _directions(points: Floats, axes: tuple[str, ...], count: int) -> Floats:
    """Normals of those facets of the points' hull that together hug it best, along some axes.

    Power is bounded only from below.
    """
    from scipy.spatial import ConvexHull  # slow to import, and most solves do not need it

    used = np.isin(COORDINATES, axes)
    if len(points := points[:, used]) <= 2 * len(axes):
        return np.zeros((0, len(used)))
    width = np.ptp(points, axis=0) + 1e-3 * np.abs(points).max(axis=0) + 1e-9
    scaled = (points - points.min(axis=0)) / width
    scaled += 1e-6 * np.random.default_rng(0).random(scaled.shape)  # so that it is never flat
    hull = ConvexHull(scaled, qhull_options="QJ")
    corners, planes = scaled[hull.simplices], hull.equations
    sides = corners[:, 1:] - corners[:, :1]
    area = np.sqrt(np.abs(np.linalg.det(sides @ sides.swapaxes(1, 2))))
    area *= planes[:, -2] < -0.05 if "power" in axes else 1
    largest = np.argsort(-area)[: min(300, np.count_nonzero(area))]
    normals, offsets, area = planes[largest, :-1], planes[largest, -1], area[largest]
    outside = [corners[largest].mean(axis=1) + distance * normals for distance in _DISTANCES]
    cuts = (np.vstack(outside) @ normals.T + offsets > 0).astype(float)
    uncut = np.outer(_DISTANCES, np.sqrt(area)).ravel()
    enough = 0.002 * uncut.sum()
    chosen: list[int] = []
    while len(chosen) < count and uncut.sum() > enough:
        chosen.append(int((uncut @ cuts).argmax()))
        uncut = uncut * (1 - cuts[:, chosen[-1]])
    directions = np.zeros((len(chosen), len(used)))
    directions[:, used] = normals[chosen] / width
    directions /= np.abs(directions).max(axis=1, keepdims=True)
    return np.where(np.abs(directions) < 1e-4, 0.0, directions)
