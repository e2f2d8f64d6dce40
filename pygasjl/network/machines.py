"""The machines of a compressor station: units, their drives, and the ways to connect them.

Fits keep GasLib's units: head in kJ/kg, volume flow in m3/s, speed per minute, power in kW and
ambient temperature in Celsius. Every other number is SI.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located, unknown
from pygasjl.network.gas import Gas

#: `(k - 1) / k`, for the isentropic exponent `k`.
EXPONENT = 0.296 / 1.296
#: m3/s. Far beyond any machine, a fit may turn round and describe a second range.
MOST_VOLUME_FLOW = 1e3
_SPEEDS_TRIED = 201
FREEZING, USUAL_AMBIENT = 273.15, 288.15
DRIVE_KINDS = ("gas_turbine", "gas_motor", "electric_motor", "steam_turbine")

#: Nine are those of `[1 x x^2] A [1 y y^2]`, row by row. Three are its first row: a function of y.
Coefficients: TypeAlias = tuple[float, ...]


def as_matrix(coefficients: Coefficients) -> Floats:
    return np.append(coefficients, np.zeros(9 - len(coefficients))).reshape(3, 3)


def fit(coefficients: Coefficients, x: Any, y: Any) -> Any:
    a, b, c = (row[0] + y * (row[1] + y * row[2]) for row in as_matrix(coefficients))
    return a + x * (b + x * c)


def density(gas: Gas, pressure: Any) -> Any:
    b1, b2 = gas.coefficients
    return (b1 + b2 * pressure) * pressure / gas.sound_speed_squared


def head(gas: Gas, suction: Any, ratio: Any) -> Any:
    """In J/kg."""
    b1, b2 = gas.coefficients
    return gas.sound_speed_squared / (b1 + b2 * suction) / EXPONENT * (ratio**EXPONENT - 1)


def _require_fit(name: str, coefficients: Coefficients, *sizes: int) -> None:
    if len(coefficients) not in sizes or not np.isfinite(coefficients).all():
        raise InputError(f"{name} needs {' or '.join(map(str, sizes))} finite coefficients")


def _require_distinct(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{what} {name!r} is given twice")


@dataclass(frozen=True)
class Drive:
    id: str
    kind: str
    energy_rate: Coefficients  # the fuel by the shaft power; if `implicit`, the other way round
    power_limit: Coefficients = ()  # by ambient temperature and speed
    power_min: float = 0.0
    power_max: float = math.inf
    implicit: bool = False

    def __post_init__(self) -> None:
        if self.kind not in DRIVE_KINDS:
            raise unknown("kind of drive", self.kind, DRIVE_KINDS)
        _require_fit("energy_rate", self.energy_rate, 3)
        if self.power_limit or self.power_max == math.inf:
            _require_fit("power_limit", self.power_limit, 3, 9)
        if not 0 <= self.power_min <= self.power_max or self.power_min == math.inf:
            raise InputError("its range of power is empty")
        if self.implicit:
            _, slope, bend = self.energy_rate
            with np.errstate(invalid="ignore"):
                ends = self.fuel(np.array([self.power_min, self.power_max]))
            if not (np.isfinite(ends) & (slope + 2e-3 * bend * ends > 0)).all():
                raise InputError("its power must rise with its fuel from power_min to power_max")

    def limit_by_speed(self, ambient: float) -> Coefficients:
        """`power_limit` at an ambient temperature in K; empty if there is none."""
        celsius = ambient - FREEZING
        by_speed = np.array([1, celsius, celsius**2]) @ as_matrix(self.power_limit)
        return tuple(by_speed.tolist()) if self.power_limit else ()

    def fuel(self, power: Any) -> Any:
        """Both in W."""
        if not self.implicit:
            return 1e3 * fit(self.energy_rate, 0.0, power / 1e3)
        idle, slope, bend = self.energy_rate
        rest = power / 1e3 - idle
        return 2e3 * rest / (slope + np.sqrt(slope**2 + 4 * bend * rest))


@dataclass(frozen=True, kw_only=True)
class Unit:
    id: str
    drive: str = ""  # without one, its power is unlimited and counts as its fuel
    speed_min: float
    speed_max: float

    def __post_init__(self) -> None:
        if not 0 <= self.speed_min <= self.speed_max < math.inf or not self.speed_max:
            raise InputError(
                f"its range is empty: speeds from {self.speed_min:g} to {self.speed_max:g}"
            )

    def efficiency_at(self, volume_flow: Any, speed: Any) -> Any:
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Turbo(Unit):
    head: Coefficients  # by volume flow and speed, as is the efficiency
    efficiency: Coefficients
    surge: Coefficients  # the most head by volume flow
    choke: Coefficients  # the least

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, size in (("head", 9), ("efficiency", 9), ("surge", 3), ("choke", 3)):
            _require_fit(name, getattr(self, name), size)
        if not self.volume_flows().size:
            raise InputError(
                "its range is empty: no speed gives a head between its choke and surge lines "
                "at a positive efficiency"
            )

    def volume_flows(self) -> Floats:
        """The ends of the stretches on which it can run, at a number of speeds."""
        rise, surge, choke = as_matrix(self.head), as_matrix(self.surge).T, as_matrix(self.choke).T
        margins = [rise, as_matrix(self.efficiency), surge - rise, rise - choke]
        speed = np.linspace(self.speed_min, self.speed_max, _SPEEDS_TRIED)
        c, b, a = (np.array(margins) @ speed ** np.arange(3)[:, None]).swapaxes(0, 1)
        with np.errstate(all="ignore"):
            q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
            roots = np.vstack([q / a, c / q, np.outer([0, MOST_VOLUME_FLOW], np.ones(len(speed)))])
        ends = np.sort(np.nan_to_num(roots).clip(0, MOST_VOLUME_FLOW), axis=0)
        flow = ((ends[:-1] + ends[1:]) / 2)[:, None]
        runs = (c + flow * (b + flow * a) > 0).all(axis=1)
        return np.append(ends[:-1][runs], ends[1:][runs])

    def efficiency_at(self, volume_flow: Any, speed: Any) -> Any:
        return fit(self.efficiency, volume_flow, speed)


@dataclass(frozen=True, kw_only=True)
class Piston(Unit):
    volume: float  # swept in one turn
    efficiency: float
    ratio_max: float
    torque_max: float = math.inf

    def __post_init__(self) -> None:
        super().__post_init__()
        for holds, cause in (
            (0 < self.volume < math.inf, "its volume must be positive and finite"),
            (0 < self.efficiency <= 1, "its efficiency must be above 0 and at most 1"),
            (1 <= self.ratio_max < math.inf, "its ratio_max must be finite and at least 1"),
            (self.torque_max > 0, "its torque_max must be positive"),
        ):
            if not holds:
                raise InputError(f"its range is empty: {cause}")

    def efficiency_at(self, volume_flow: Any, speed: Any) -> Any:
        return self.efficiency


@dataclass(frozen=True)
class Configuration:
    """Stages in series, each of units in parallel."""

    id: str
    stages: tuple[tuple[str, ...], ...]

    @property
    def units(self) -> list[str]:
        return [unit for stage in self.stages for unit in stage]


@dataclass(frozen=True)
class Station:
    """`id` is that of its arc."""

    id: str
    units: tuple[Unit, ...]
    drives: tuple[Drive, ...]
    configurations: tuple[Configuration, ...]

    def __post_init__(self) -> None:
        for what in ("units", "drives", "configurations"):
            _require_distinct(what[:-1], (part.id for part in getattr(self, what)))
        drives = [drive.id for drive in self.drives]
        for unit in self.units:
            if unit.drive and unit.drive not in drives:
                raise InputError(f"unit {unit.id!r}: {unknown('drive', unit.drive, drives)}")
        if not self.configurations:
            raise InputError("it has no configuration")
        for configuration in self.configurations:
            with located(f"configuration {configuration.id!r}"):
                if not configuration.stages or not all(configuration.stages):
                    raise InputError("it needs stages, each with a unit")
                _require_distinct("unit", configuration.units)
                for name in set(configuration.units) - set(self.unit):
                    raise unknown("unit", name, self.unit)

    @cached_property
    def unit(self) -> dict[str, Unit]:
        return {unit.id: unit for unit in self.units}

    def drive_of(self, unit: Unit) -> Drive | None:
        return next((drive for drive in self.drives if drive.id == unit.drive), None)
