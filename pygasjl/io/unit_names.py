"""The units that are known, their sizes, and the ways in which people spell them."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from pygasjl.errors import InputError
from pygasjl.network.composition import NORM_PRESSURE, NORM_TEMPERATURE

MASS, VOLUME, ENERGY = "mass", "volume", "energy"


class Unit(NamedTuple):
    """`size` and `offset` give SI. Gas measured `by` volume or energy then needs weighing."""

    size: float
    offset: float = 0.0
    by: str = MASS


def _units(sizes: Mapping[str, float], by: str = MASS) -> dict[str, Unit]:
    return {name: Unit(size, by=by) for name, size in sizes.items()}


_PSI, _BTU, _RANKINE = 6894.75729, 1055.05585262, 5 / 9
# In m3 at norm conditions, by the ideal gas law: both are at one atmosphere, at 15 C and at 60 F.
_STANDARD_METRE = NORM_TEMPERATURE / 288.15
_STANDARD_FOOT = 0.3048**3 * NORM_TEMPERATURE / (519.67 * _RANKINE)

JOULES = {"kWh": 3.6e6, "MWh": 3.6e9, "GWh": 3.6e12, "TWh": 3.6e15, "MJ": 1e6, "GJ": 1e9}
JOULES |= {"TJ": 1e12, "therm": 1e5 * _BTU, "Dth": 1e6 * _BTU, "MMBtu": 1e6 * _BTU}
_VOLUMES = {"m3": 1, "Nm3": 1, "1000m3": 1e3, "1000Nm3": 1e3, "Mm3": 1e6, "MNm3": 1e6}
_STANDARD = {"Sm3": 1, "1000Sm3": 1e3, "MSm3": 1e6, "mcm": 1e6, "bcm": 1e9}
_FEET = {"scf": 1, "Mscf": 1e3, "MMscf": 1e6, "Bcf": 1e9}
AMOUNTS = {
    **_units({"kg": 1, "t": 1e3}),
    **_units(_VOLUMES, VOLUME),
    **_units({name: size * _STANDARD_METRE for name, size in _STANDARD.items()}, VOLUME),
    **_units({name: size * _STANDARD_FOOT for name, size in _FEET.items()}, VOLUME),
    **_units(JOULES, ENERGY),
}
_PER = {"s": 1, "h": 3600, "d": 86400}
_WATTS = {"W": 1, "kW": 1e3, "MW": 1e6, "GW": 1e9}
_DIFFERENCE = _units({"Pa": 1, "hPa": 100, "kPa": 1e3, "MPa": 1e6, "mbar": 100, "bar": 1e5})
_DIFFERENCE["psi"] = Unit(_PSI)
_GAUGED = ("kPa", "MPa", "mbar", "bar", "psi")
_LENGTH = {"m": 1, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "in": 0.0254, "ft": 0.3048, "mi": 1609.344}
_HEATS = {"J": 1, "MJ": 1e6, "kWh": 3.6e6}

#: By quantity. The first unit of each is the SI one.
QUANTITIES: dict[str, Mapping[str, Unit]] = {
    "pressure": {
        **_DIFFERENCE,
        **{f"{name}a": _DIFFERENCE[name] for name in _GAUGED},
        **{f"{name}g": Unit(_DIFFERENCE[name].size, NORM_PRESSURE) for name in _GAUGED},
    },
    "pressure_difference": _DIFFERENCE,
    **dict.fromkeys(("length", "diameter", "roughness", "height"), _units(_LENGTH)),
    "flow": {
        **{
            f"{name}/{time}": unit._replace(size=unit.size / seconds)
            for name, unit in AMOUNTS.items()
            for time, seconds in _PER.items()
        },
        **{f"{name}d": Unit(AMOUNTS[name].size / _PER["d"], by=VOLUME) for name in _FEET},
        **_units(_WATTS, ENERGY),
    },
    "mass": AMOUNTS,
    "temperature": {
        "K": Unit(1),
        "C": Unit(1, NORM_TEMPERATURE),
        "F": Unit(_RANKINE, NORM_TEMPERATURE - 32 * 5 / 9),
    },
    "density": _units({"kg/m3": 1, "kg/Nm3": 1, "kg/Sm3": 1 / _STANDARD_METRE}),
    "molar_mass": _units({"kg/mol": 1, "g/mol": 1e-3, "kg/kmol": 1e-3}),
    "calorific_value": _units(
        {f"{e}/{v}": _HEATS[e] / AMOUNTS[v].size for e in _HEATS for v in ("m3", "Nm3", "Sm3")}
        | {"Btu/scf": _BTU / _STANDARD_FOOT}
    ),
    "speed": _units({"m/s": 1, "ft/s": 0.3048}),
    "power": _units({**_WATTS, "mW": 1e-3, "hp": 745.69987158227}),
    "time": _units({"s": 1, "min": 60, "h": 3600, "d": 86400}),
    # Of gas as it is in the machine, not at norm conditions.
    "volume_flow": _units({"m3/s": 1, "m3/min": 1 / 60, "m3/h": 1 / 3600, "1000m3/h": 1 / 3.6}),
    "volume": _units({"m3": 1, "l": 1e-3, "mm_cube": 1e-9, "cm_cube": 1e-6, "km_cube": 1e9}),
    "torque": _units({"Nm": 1, "kNm": 1e3}),
    "angle": _units({"rad": 1, "deg": math.pi / 180}),
    "ramp": _units({"W/s": 1, "MW/min": 1e6 / 60, "MW/h": 1e6 / 3600}),
    "fuel_rate": _units({"kg/J": 1, "kg/MJ": 1e-6, "kg/s/MW": 1e-6, "kg/MWh": 1 / 3.6e9}),
}

#: Without spaces, in lower case. Each may also end in an s.
_LONG_NAMES = {
    **dict.fromkeys(("meter", "metre"), "m"),
    **dict.fromkeys(("millimeter", "millimetre"), "mm"),
    **dict.fromkeys(("centimeter", "centimetre"), "cm"),
    **dict.fromkeys(("kilometer", "kilometre"), "km"),
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("foot", "feet"), "ft"),
    **dict.fromkeys(("second", "sec"), "s"),
    **dict.fromkeys(("hour", "hr"), "h"),
    **dict.fromkeys(("celsius", "°c", "degc", "degreescelsius"), "C"),
    **dict.fromkeys(("fahrenheit", "°f", "degf", "degreesfahrenheit"), "F"),
    **dict.fromkeys(("m_cube", "cubicmeter", "cubicmetre"), "m3"),
    **dict.fromkeys(("dekatherm", "decatherm"), "Dth"),
    **dict.fromkeys(("degree", "°"), "deg"),
    "mile": "mi",
    "minute": "min",
    "day": "d",
    "kelvin": "K",
    "1000m_cube": "1000m3",
    "pascal": "Pa",
    "kilopascal": "kPa",
    "megapascal": "MPa",
    "millibar": "mbar",
    "bar": "bar",
    "bar(a)": "bara",
    "bar(g)": "barg",
    "kilogram": "kg",
    "tonne": "t",
    "therm": "therm",
    "watt": "W",
    "kilowatt": "kW",
    "megawatt": "MW",
    "gigawatt": "GW",
    "kilowatthour": "kWh",
    "megawatthour": "MWh",
    "gigawatthour": "GWh",
    "mmscf": "MMscf",
    "mmscfd": "MMscfd",
    "mmbtu": "MMBtu",
    "mcm": "mcm",
}
_DIVIDED = re.compile(r"\s*/\s*|\s+per\s+|_per_")


@lru_cache(maxsize=256)
def unit_name(spelt: str, quantity: str, any_case: bool = False) -> str:
    """As `QUANTITIES` has it. Only with `any_case` may an m stand for an M, or an M for an m."""
    known = QUANTITIES[quantity]
    if spelt in known:
        return spelt
    short = "/".join(map(_short, _DIVIDED.split(spelt.strip())))
    if short in known:
        return short
    alike = [name for name in known if name.casefold() == short.casefold()]
    if len(alike) == 1 and (any_case or _prefix(alike[0]) == _prefix(short)):
        return alike[0]
    # The nearest spelling is often of another size, so none is suggested.
    listed = ", ".join(known)
    if quantity == "flow":
        listed = f"{', '.join(AMOUNTS)}, each with /s, /h or /d; MMscfd, {', '.join(_WATTS)}"
    raise InputError(f"unknown {quantity.replace('_', ' ')} unit {spelt!r}; known: {listed}")


def _short(word: str) -> str:
    word = re.sub(r"\s", "", word).replace("³", "3").replace("^3", "3")
    folded = word.casefold().replace("-", "")
    return _LONG_NAMES.get(folded) or _LONG_NAMES.get(folded.removesuffix("s"), word)


def _prefix(name: str) -> str:
    return name[0] if name[0] in "mM" else ""
