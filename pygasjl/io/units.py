"""Numbers with units, to SI."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pygasjl.errors import InputError, unknown
from pygasjl.network.gas import Gas

_ATMOSPHERE, _PSI = 101325.0, 6894.75729
_LENGTH = {"m": 1, "meter": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "in": 0.0254, "ft": 0.3048}
_LENGTH["mi"] = 1609.344
_DIFFERENCE = {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "psi": _PSI}
_NORM_VOLUME_FLOW = {
    **dict.fromkeys(("m3/s", "m_cube_per_s"), 1.0),
    **dict.fromkeys(("m3/h", "m_cube_per_hour"), 1 / 3600),
    **dict.fromkeys(("1000m3/h", "1000m_cube_per_hour"), 1 / 3.6),
    "Mm3/d": 1e6 / 86400,
}

#: Factor to SI by quantity and unit. The first unit of each quantity is the SI one.
QUANTITIES: dict[str, Mapping[str, float]] = {
    "pressure": {**_DIFFERENCE, "barg": 1e5, "psig": _PSI},
    "pressure_difference": _DIFFERENCE,
    **dict.fromkeys(("length", "diameter", "roughness", "height"), _LENGTH),
    "flow": {"kg/s": 1, "kg/h": 1 / 3600, "t/h": 1 / 3.6, **_NORM_VOLUME_FLOW},
    "mass": {"kg": 1, "t": 1e3, "m3": 1, "1000m3": 1e3, "Mm3": 1e6},
    "temperature": {"K": 1, "Celsius": 1, "C": 1, "Fahrenheit": 5 / 9, "F": 5 / 9},
    "density": {"kg/m3": 1, "kg_per_m_cube": 1},
    "molar_mass": {"kg/mol": 1, "g/mol": 1e-3, "kg/kmol": 1e-3, "kg_per_kmol": 1e-3},
    "calorific_value": {"J/m3": 1, "MJ/m3": 1e6, "MJ_per_m_cube": 1e6, "kWh/m3": 3.6e6},
    "speed": {"m/s": 1, "m_per_s": 1},
    "power": {"W": 1, "mW": 1e-3, "kW": 1e3, "MW": 1e6, "GW": 1e9},
    "time": {"s": 1, "min": 60, "h": 3600, "hour": 3600, "d": 86400},
    # Of gas as it is in the machine, not at norm conditions.
    "volume_flow": {"m3/s": 1, "m3/min": 1 / 60, "m3/h": 1 / 3600, "1000m3/h": 1 / 3.6},
    "volume": {"m3": 1, "l": 1e-3, "m_cube": 1, "mm_cube": 1e-9, "cm_cube": 1e-6, "km_cube": 1e9},
    "torque": {"Nm": 1, "kNm": 1e3},
    "angle": {"rad": 1, "deg": math.pi / 180},
    "ramp": {"W/s": 1, "MW/min": 1e6 / 60, "MW/h": 1e6 / 3600},
    "fuel_rate": {"kg/J": 1, "kg/MJ": 1e-6, "kg/s/MW": 1e-6, "kg/MWh": 1 / 3.6e9},
}
_OFFSET = {
    **dict.fromkeys(("barg", "psig"), _ATMOSPHERE),
    **dict.fromkeys(("Celsius", "C"), 273.15),
    **dict.fromkeys(("Fahrenheit", "F"), 273.15 - 32 * 5 / 9),
}
_AT_NORM_CONDITIONS = {*_NORM_VOLUME_FLOW, "m3", "1000m3", "Mm3"}
_UNKNOWN = ("nan", ".nan", "na", "n/a", "#n/a", "null")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\.?inf(inity)?)", re.IGNORECASE)


def si_unit(quantity: str) -> str:
    return next(iter(QUANTITIES[quantity]))


def parse_number(text: object) -> float:
    spelt = str(text).strip()
    if not _NUMBER.fullmatch(spelt):
        raise InputError(f"{spelt[:60]!r} is not a number")
    return float(spelt.lower().replace(".inf", "inf"))


def parse_coordinate(text: object) -> float:
    """NaN stands for one that is not known."""
    return math.nan if str(text).strip().lower() in _UNKNOWN else parse_number(text)


def to_si(value: float, unit: str, quantity: str, norm_density: float | None = None) -> float:
    factors = QUANTITIES[quantity]
    if unit not in factors:
        raise unknown(f"{quantity.replace('_', ' ')} unit", unit, factors)
    value = value * factors[unit] + _OFFSET.get(unit, 0.0)
    if unit in _AT_NORM_CONDITIONS and quantity in ("flow", "mass"):
        if norm_density is None:
            raise InputError(f"a volume in {unit} needs the gas's norm_density")
        return value * norm_density
    return value


@dataclass(frozen=True)
class Units:
    """Reads `70 bar`, or a bare number in the unit declared for its quantity."""

    declared: Mapping[str, str] = field(default_factory=dict)
    norm_density: float | None = None
    calorific_value: float | None = None

    def for_gas(self, gas: Gas) -> "Units":
        return replace(self, norm_density=gas.norm_density, calorific_value=gas.calorific_value)

    def __post_init__(self) -> None:
        for quantity, unit in self.declared.items():
            if quantity not in QUANTITIES:
                raise unknown("quantity", quantity, QUANTITIES)
            to_si(1.0, str(unit), quantity, norm_density=1.0)

    def read(self, text: object, quantity: str, column_unit: str | None = None) -> float:
        spelt = str(text).strip()
        match = _NUMBER.match(spelt)
        if not match:
            raise InputError(f"{spelt[:60]!r} is not a number")
        value, own_unit = parse_number(match.group()), spelt[match.end() :].strip()
        unit = own_unit or column_unit or self._declared_unit(quantity)
        if unit:
            return to_si(value, unit, quantity, self.norm_density)
        if value == 0 or math.isinf(value):
            return value
        raise InputError(
            f"{spelt} has no unit; write one, as in '{spelt} {si_unit(quantity)}', "
            f"or declare one for {quantity} under units"
        )

    def _declared_unit(self, quantity: str) -> str | None:
        if quantity == "pressure_difference" and quantity not in self.declared:
            return self.declared.get("pressure", "").removesuffix("g")
        return self.declared.get(quantity)
