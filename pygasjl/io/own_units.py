"""The units that a case is written in, with their sizes, for a result to be shown in."""

from collections.abc import Mapping
from contextlib import suppress

from pygasjl.errors import InputError
from pygasjl.io.plain_units import factor_of
from pygasjl.io.unit_names import AMOUNTS, MASS
from pygasjl.io.units import PRICE, Units, difference_unit, si_unit
from pygasjl.network.gas import Gas
from pygasjl.network.table import GAS_PRICE, MASS_PRICE
from pygasjl.results.units import DIAMETER, DIFFERENCE

_MEASURES = {"pressure": "Pa", "pressure_difference": DIFFERENCE, "flow": "kg/s", "mass": "kg"}
_MEASURES |= {"length": "m", "diameter": DIAMETER}


def chosen_units(names: Mapping[str, str]) -> dict[str, str]:
    """Of a case's units. SI is what programs write, so it does not count."""
    chosen = {q: name for q, name in names.items() if q == PRICE or name != si_unit(q)}
    if "pressure" in chosen:
        chosen.setdefault("pressure_difference", difference_unit(chosen["pressure"]))
    return chosen


def own_units(names: Mapping[str, str], gas: Gas) -> dict[str, list[str | float]]:
    """By measure: a name, a size and an offset."""
    names = chosen_units(names)
    if (flow := names.get("flow")) is not None:
        amount = flow.partition("/")[0].removesuffix("d") + "h" * flow.endswith("W")
        if amount in AMOUNTS and AMOUNTS[amount].by != MASS:
            names.setdefault("mass", amount)
    units, found = Units().for_gas(gas), dict[str, list[str | float]]()
    for quantity, name in names.items():
        with suppress(InputError):  # a gas that was changed may have no calorific value
            if quantity in _MEASURES:
                found[_MEASURES[quantity]] = [name, *units.unit(name, quantity)[:2]]
            elif quantity == PRICE and ("/" in name or "per " in name):
                found["per kg/s"] = [name, factor_of(name, GAS_PRICE, units), 0.0]
                found["per kg"] = [name, factor_of(name, MASS_PRICE, units), 0.0]
    return found
