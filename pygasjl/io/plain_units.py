"""The units of numbers that need none: prices, and shares."""

import re
from contextlib import suppress

from pygasjl.errors import InputError
from pygasjl.io.unit_names import AMOUNTS, JOULES, unit_name
from pygasjl.io.units import PRICE, Units
from pygasjl.network.table import GAS_PRICE, MASS_PRICE, NUMBER, POWER_PRICE
from pygasjl.notes import note_unit

_NONE = ("-", "1", "pu", "p.u.", "per unit", "none", "factor", "ratio", "share")
_SHARES = {"%": 0.01, "percent": 0.01}
_MONEY = r"(?:[A-Z]{3}|[A-Z]{0,2}[$€£¥]|(?i:eur|usd|gbp|euros?|dollars?|currency))"
_PRICE = re.compile(rf"({_MONEY})?\s*(?:(?:/|\bper\b)(.+))?")
#: The kg, or the J, that a price is for.
_AMOUNT = {GAS_PRICE: 3600.0, MASS_PRICE: 1.0, POWER_PRICE: 3.6e9}
PLAIN_QUANTITIES = (NUMBER, *_AMOUNT)


def factor_of(unit: str, quantity: str, units: Units) -> float:
    """From `unit` to the one that the case uses. A currency is taken to be the case's own."""
    if unit.casefold() in _NONE:
        return 1.0
    price = _PRICE.fullmatch(unit)
    per = re.sub(r"[\s()]", "", price[2] or "").casefold() if price else None
    if quantity == NUMBER:
        if unit in _SHARES:
            return _SHARES[unit]
        if per in ("", "h"):
            return 1.0
        raise InputError(f"the unit {unit!r} cannot be converted; this number takes none")
    if per == "":
        return 1.0
    if quantity != POWER_PRICE and per in ("kg/s", "kg/s/h"):
        return _AMOUNT[quantity] / _AMOUNT[GAS_PRICE]
    known = JOULES if quantity == POWER_PRICE else AMOUNTS
    name = ""
    with suppress(InputError):
        name = unit_name(per or "?", "mass", any_case=True)
    if name not in known:
        raise InputError(
            f"unknown unit of a price {unit!r}; write a currency such as EUR, "
            f"per one of {', '.join(known)}"
        )
    if quantity == POWER_PRICE:
        return _AMOUNT[quantity] / JOULES[name]
    try:
        return _AMOUNT[quantity] / units.unit(name, "mass").size
    except InputError as error:
        raise InputError(f"a price of {error}") from None


def read_plain(number: float, unit: str | None, quantity: str, units: Units) -> float:
    """`unit` is the number's own, or its column's."""
    if quantity in (GAS_PRICE, MASS_PRICE) and (unit := unit or units.declared.get(PRICE)):
        note_unit(PRICE, unit)
    return number * (factor_of(unit, quantity, units) if unit else 1.0)
