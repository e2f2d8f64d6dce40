"""The units of numbers that need none: prices, and shares."""

import re

from pygasjl.errors import InputError
from pygasjl.io.units import Units
from pygasjl.network.table import GAS_PRICE, MASS_PRICE, NUMBER, POWER_PRICE

_NONE = ("-", "1", "pu", "p.u.", "per unit", "none", "factor", "ratio", "share")
_SHARES = {"%": 0.01, "percent": 0.01}
_MONEY = r"(?:[A-Z]{3}|[A-Z]{0,2}[$€£¥]|(?i:eur|usd|gbp|euros?|dollars?|currency))"
_PRICE = re.compile(rf"({_MONEY})?\s*(?:(?:/|\bper\b)(.+))?")
_KILOGRAMS = {"kg": 1.0, "t": 1e3, "tonne": 1e3, **dict.fromkeys(("kg/s", "kg/s/h"), 3600.0)}
_CUBIC_METRES = {"m3": 1.0, "nm3": 1.0, "1000m3": 1e3, "1000nm3": 1e3}
_JOULES = {"kwh": 3.6e6, "mwh": 3.6e9, "gwh": 3.6e12, "mj": 1e6, "gj": 1e9}
_JOULES |= {"mmbtu": 1.05505585262e9, "therm": 1.05505585262e8}
#: The kg, or the J, that a price is for.
_AMOUNT = {GAS_PRICE: 3600.0, MASS_PRICE: 1.0, POWER_PRICE: 3.6e9}
PLAIN_QUANTITIES = (NUMBER, *_AMOUNT)


def factor_of(unit: str, quantity: str, units: Units) -> float:
    """From `unit` to the one that the case uses. A currency is taken to be the case's own."""
    if unit.casefold() in _NONE:
        return 1.0
    price = _PRICE.fullmatch(unit)
    per = re.sub(r"[\s()]", "", price[2] or "").replace("³", "3").casefold() if price else None
    if quantity == NUMBER:
        if unit in _SHARES:
            return _SHARES[unit]
        if per in ("", "h"):
            return 1.0
        raise InputError(f"the unit {unit!r} cannot be converted; this number takes none")
    if per == "":
        return 1.0
    if per in _JOULES and quantity == POWER_PRICE:
        return _AMOUNT[quantity] / _JOULES[per]
    if per is None or quantity == POWER_PRICE or per not in _KILOGRAMS | _CUBIC_METRES | _JOULES:
        known = _JOULES if quantity == POWER_PRICE else _KILOGRAMS | _CUBIC_METRES | _JOULES
        raise InputError(
            f"unknown unit of a price {unit!r}; write a currency such as EUR, "
            f"per one of {', '.join(known)}"
        )
    return _AMOUNT[quantity] / _kilograms(per, unit, units)


def _kilograms(per: str, unit: str, units: Units) -> float:
    if per in _KILOGRAMS:
        return _KILOGRAMS[per]
    if per in _CUBIC_METRES and units.norm_density:
        return _CUBIC_METRES[per] * units.norm_density
    if per in _JOULES and units.norm_density and units.calorific_value:
        return _JOULES[per] / units.calorific_value * units.norm_density
    needed = "norm_density" + " and calorific_value" * (per in _JOULES)
    raise InputError(f"a price in {unit} needs the gas's {needed}")
