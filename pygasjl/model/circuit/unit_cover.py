"""Cells that cover everything one compressor unit can do.

A cell of the unit's map is dropped only if no point in it can run. Flow, discharge pressure and
power all rise with volume flow and head, so a cell's corners bound them. All are convex in the
suction pressure, so a few samples of that do.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from typing import NamedTuple

import numpy as np

from pygasjl.arrays import Columns, Floats, times
from pygasjl.model.circuit.physics import Potential, Scale
from pygasjl.network.gas import Gas
from pygasjl.network.machines import (
    EXPONENT,
    MOST_VOLUME_FLOW,
    Drive,
    Piston,
    Turbo,
    Unit,
    as_matrix,
    density,
    head,
)
from pygasjl.optimise.program.biquadratic import quadratic_range, value_range
from pygasjl.rounding import down, up

#: Every limit of a machine is eased by this share, so that a proof holds beyond rounding.
LEEWAY = 1e-6
#: Of an operating point, in model units. The first two are the potentials of the next two.
COORDINATES = ("inlet", "outlet", "suction", "discharge", "flow", "power")
FLOW, POWER = 4, 5
_OUTLET, _DISCHARGE = slice(2, 4), slice(6, 8)  # among the least and greatest of each
_CELLS, _ZOOMS, _SLICES = 32, 5, 4
_LEAST_EFFICIENCY = 0.01  # of a unit without a drive, whose power would otherwise have no bound
_UNITY = np.diag([1.0, 0.0, 0.0])


class Map(NamedTuple):
    """Fits in speed and one more input: a turbo's volume flow, or a piston's head."""

    flow: Floats
    head: Floats  # kJ/kg
    efficiency: Floats
    to_surge: Floats  # neither may be negative
    to_choke: Floats

    @classmethod
    def of(cls, unit: Unit) -> "Map":
        first, speed = np.zeros((2, 3, 3))
        first[1, 0] = speed[0, 1] = 1
        if isinstance(unit, Piston):
            return cls(unit.volume / 60 * speed, first, unit.efficiency * _UNITY, _UNITY, _UNITY)
        assert isinstance(unit, Turbo)
        rise, surge, choke = as_matrix(unit.head), as_matrix(unit.surge).T, as_matrix(unit.choke).T
        leeway = 10 * LEEWAY * _UNITY
        efficiency = as_matrix(unit.efficiency)
        return cls(first, rise, efficiency, surge - rise + leeway, rise - choke + leeway)


@dataclass(frozen=True, eq=False)
class Cells(Columns):
    """Each field has a row of least values, and one of greatest."""

    first: Floats
    speed: Floats
    flow: Floats
    head: Floats  # J/kg
    efficiency: Floats

    @classmethod
    def dividing(cls, unit: Unit, first: Floats, speed: Floats, count: int) -> "Cells":
        """Those parts of some boxes, each cut `count` times both ways, in which it may run."""
        x, y = (np.linspace(low, high, count + 1) for low, high in (first, speed))
        lower, upper = (
            np.array(np.broadcast_arrays(x[part, None], y[None, part])).reshape(2, -1)
            for part in (slice(-1), slice(1, None))
        )
        ranges = np.array([value_range(fit, lower, upper) for fit in Map.of(unit)])
        (flow, rise, efficiency, _, _), boxes = ranges.clip(min=0), np.array([lower, upper])
        cells = cls(boxes[:, 0], boxes[:, 1], flow, 1e3 * rise, efficiency)
        return cells.take(np.flatnonzero(ranges[:, 1].min(axis=0) >= 0))


def unit_cells(unit: Unit, gas: Gas, spare: float = LEEWAY) -> Cells:
    if isinstance(unit, Piston):
        hardest = gas.pressure_ceiling if gas.coefficients[1] < 0 else 0.0
        return _cells(unit, (1 + spare) * head(gas, hardest, unit.ratio_max * (1 + LEEWAY)) / 1e3)
    return _cells(unit, MOST_VOLUME_FLOW)


@lru_cache(maxsize=512)
def _cells(unit: Unit, most: float) -> Cells:
    box = np.array([[0.0, most], [unit.speed_min * (1 - LEEWAY), unit.speed_max * (1 + LEEWAY)]])
    for _ in range(_ZOOMS):
        cells = Cells.dividing(unit, box[0], box[1], _CELLS)
        box = np.array([(side.min(), side.max()) for side in (cells.first, cells.speed)])
    return cells


@dataclass(frozen=True)
class Setting:
    """Where a unit stands. Pressures are in Pa."""

    gas: Gas
    scale: Scale
    ambient: float
    suction_min: float
    suction_max: float
    discharge_max: float
    spare: float = LEEWAY  # the share by which power and a piston's head are eased

    def ratio(self, suction: Floats | float, rise: Floats) -> Floats:
        ratio: Floats = (1 + rise / head(self.gas, suction, 2 ** (1 / EXPONENT))) ** (1 / EXPONENT)
        return ratio


@dataclass(frozen=True, eq=False)
class Cover:
    setting: Setting
    cells: Cells
    highest: Floats  # by cell: the suction pressure
    power_max: Floats  # by cell, in W

    @classmethod
    def of(cls, unit: Unit, drive: Drive | None, setting: Setting, cells: Cells) -> "Cover":
        gas, (b1, b2) = setting.gas, setting.gas.coefficients
        work = cells.flow[1] * cells.head[1] * density(gas, setting.suction_max)
        power = work / (cells.efficiency[0] + 1e-12).clip(min=0 if drive else _LEAST_EFFICIENCY)
        if drive is not None:
            power = power.clip(max=drive.power_max)
            if limit := drive.limit_by_speed(setting.ambient):
                power = np.minimum(power, 1e3 * quadratic_range(limit, *cells.speed)[1])
        least_ratio = setting.ratio(setting.suction_max if b2 < 0 else 0, cells.head[0])
        highest = (setting.discharge_max / least_ratio).clip(max=setting.suction_max)
        if isinstance(unit, Piston):
            power = np.minimum(power, unit.torque_max * math.tau * cells.speed[1] / 60)
            if b2 > 0:
                at_vacuum = head(gas, 0.0, unit.ratio_max * (1 + LEEWAY))
                spare = (1 + setting.spare) * at_vacuum / (cells.head[0] + 1e-9) - 1
                highest = np.minimum(highest, spare * b1 / b2)
        power, least_work = up(power * (1 + setting.spare)), cells.flow[0] * cells.head[0]
        densest = power.clip(min=0) * cells.efficiency[1] / (least_work + 1e-100)
        load = gas.sound_speed_squared * np.where(least_work > 0, densest, 1e100)
        root = np.sqrt((b1**2 + 4 * b2 * load).clip(min=0))
        highest = up(np.minimum(highest, 2 * load / (b1 + root)))
        least = drive.power_min * (1 - setting.spare) if drive else 0.0
        runs = (highest >= setting.suction_min) & (power >= least)
        return cls(setting, cells.take(runs), highest[runs], power[runs])

    @cached_property
    def _terms(self) -> Floats:
        """By sample and cell: the least and the greatest of each coordinate, in turn."""
        setting, scale, cells = self.setting, self.setting.scale, self.cells
        potential = Potential.of(setting.gas, scale)
        suction = np.linspace(setting.suction_min, self.highest, 2 * _SLICES + 1)
        mass, inlet = density(setting.gas, suction), suction / scale.pressure
        pressures = [inlet, inlet, *(inlet * setting.ratio(suction, rise) for rise in cells.head)]
        flows = (mass * volume / scale.flow for volume in cells.flow)
        work = mass * cells.flow[0] * cells.head[0] / scale.shaft_power
        power = work / (cells.efficiency[1] + 1e-12)
        return np.array([*map(potential, pressures), *pressures, *flows, power, power])

    @property
    def box(self) -> Floats:
        """Lower and upper limits of the coordinates."""
        lower, upper = self._terms[::2, 0].min(axis=1), self._terms[1::2, -1].max(axis=1)
        upper[POWER] = self.power_max.max() / self.setting.scale.shaft_power
        return np.array([down(lower), up(upper)])

    def middles(self, count: int) -> Floats:
        """Points at `count + 1` suction pressures in each cell; they are near true ones."""
        terms = self._terms[:, :: 2 * _SLICES // count]
        middle: Floats = (terms[::2] + terms[1::2]).reshape(len(COORDINATES), -1).T / 2
        return middle

    def reach(self, directions: Floats) -> tuple[Floats, Floats]:
        """By direction and cell: the furthest sample, and how much further a point can lie.

        A convex function sags below a chord by at most twice what it does half-way, and a concave
        one bulges likewise. No direction may point towards more power.
        """
        terms = self._terms
        weights = np.stack([directions.clip(max=0), directions.clip(min=0)], axis=2)
        weights = weights.reshape(len(directions), -1)
        bends = terms[:, :-1:2] + terms[:, 2::2] - 2 * terms[:, 1::2]
        sags, bulges = bends.max(axis=1).clip(min=0), (-bends).max(axis=1).clip(min=0)
        if (curve := Potential.of(self.setting.gas, self.setting.scale)).cube < 0:
            # The outlet's potential is then a convex function of a concave one.
            discharge, bulge = terms[_DISCHARGE, ::2], bulges[_DISCHARGE]
            sags[_OUTLET] = curve.square / 4 * (np.diff(discharge, axis=1) ** 2).max(axis=1)
            bulges[_OUTLET] = curve.slope(discharge[:, -1] + bulge) * bulge
        sampled = reduce(np.maximum, (times(weights, at) for at in terms[:, ::2].swapaxes(0, 1)))
        return sampled, times(weights.clip(min=0), bulges) - times(weights.clip(max=0), sags)
