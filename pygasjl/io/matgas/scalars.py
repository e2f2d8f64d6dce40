"""The gas and the units that a matgas file's scalars declare."""

import math
from dataclasses import dataclass

from pygasjl.errors import InputError, unknown
from pygasjl.io.rows import Row
from pygasjl.io.units import to_si
from pygasjl.network.gas import AIR_MOLAR_MASS, GAS_CONSTANT, Gas

_MMSCFD = 1e6 * to_si(1, "ft", "length") ** 3 / 86400  # m3/s


@dataclass(frozen=True)
class Scales:
    """What one unit of the file is in SI units."""

    pressure: float = 1.0
    length: float = 1.0
    diameter: float = 1.0
    flow: float = 1.0
    power: float = 1.0


def gas_of(scalars: Row) -> Gas:
    """An ideal gas: the format folds compressibility into the speed of sound."""
    temperature = _positive(scalars, "temperature")
    by_gravity = None if "gas_molar_mass" in scalars else _molar_mass_by_gravity(scalars)
    molar_mass = _positive(scalars, "gas_molar_mass", by_gravity)
    ideal_speed = math.sqrt(_positive(scalars, "R", GAS_CONSTANT) * temperature / molar_mass)
    return Gas(
        temperature,
        molar_mass,
        "ideal",
        norm_density=scalars.number("standard_density") if "standard_density" in scalars else None,
        sound_speed=_positive(scalars, "sound_speed", ideal_speed),
    )


def scales_of(scalars: Row) -> Scales:
    if "units" not in scalars:
        raise InputError("units is missing; it must be 'si' or 'usc'")
    units = str(scalars.values["units"]).lower()
    if units not in ("si", "usc"):
        raise unknown("units", units, ("si", "usc"))
    scales = Scales() if units == "si" else _us_scales(scalars)
    if not scalars.code("is_per_unit" if "is_per_unit" in scalars else "per_unit", (0, 1), 0):
        return scales
    return Scales(
        scales.pressure * _positive(scalars, "base_pressure"),
        scales.length * _positive(scalars, "base_length"),
        scales.diameter * _positive(scalars, "base_diameter", 1.0),
        scales.flow * _positive(scalars, "base_flow"),
        _positive(scalars, "base_flow"),  # as GasModels.jl scales a power
    )


def _us_scales(scalars: Row) -> Scales:
    """A standard cubic foot is taken at one atmosphere and the file's temperature."""
    gas_constant = _positive(scalars, "R", GAS_CONSTANT)
    moles = to_si(0, "psig", "pressure") / (gas_constant * _positive(scalars, "temperature"))
    return Scales(
        to_si(1, "psi", "pressure"),
        to_si(1, "mi", "length"),
        to_si(1, "in", "diameter"),
        _MMSCFD * moles * _molar_mass_by_gravity(scalars),
    )


def _molar_mass_by_gravity(scalars: Row) -> float:
    return AIR_MOLAR_MASS * _positive(scalars, "gas_specific_gravity")


def _positive(scalars: Row, name: str, default: float | None = None) -> float:
    value = scalars.number(name, default)
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be positive, not {value:g}")
    return value
