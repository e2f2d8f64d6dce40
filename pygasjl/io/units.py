"""Numbers with units, to SI."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pygasjl.errors import InputError, unknown
from pygasjl.io.unit_names import ENERGY, MASS, QUANTITIES, Unit, unit_name
from pygasjl.network.gas import Gas
from pygasjl.notes import note_unit

#: Among declared units, the key for that of a bare price of gas.
PRICE = "price"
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
    size, offset, _ = _weighed(unit_name(unit, quantity), quantity, norm_density, None)
    return value * size + offset


def _weighed(name: str, quantity: str, density: float | None, heat: float | None) -> Unit:
    unit = QUANTITIES[quantity][name]
    if unit.by == MASS:
        return unit
    per = heat if unit.by == ENERGY else 1.0
    if density is None or per is None:
        needed = "norm_density" + " and calorific_value" * (unit.by == ENERGY)
        raise InputError(f"gas in {name} needs the gas's {needed}, or its composition")
    return Unit(unit.size * density / per)


def difference_unit(pressure_unit: str) -> str:
    name = unit_name(pressure_unit, "pressure")
    return name if name in QUANTITIES["pressure_difference"] else name[:-1]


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
            if quantity not in (*QUANTITIES, PRICE):
                raise unknown("quantity", quantity, (*QUANTITIES, PRICE))
            if quantity != PRICE:
                unit_name(str(unit), quantity)

    def unit(self, spelt: str, quantity: str) -> Unit:
        """With an amount of gas turned into its mass."""
        name = unit_name(spelt, quantity)
        return _weighed(name, quantity, self.norm_density, self.calorific_value)

    def read(self, text: object, quantity: str, column_unit: str | None = None) -> float:
        spelt = str(text).strip()
        match = _NUMBER.match(spelt)
        if not match:
            raise InputError(f"{spelt[:60]!r} is not a number")
        value, own_unit = parse_number(match.group()), spelt[match.end() :].strip()
        unit = own_unit or column_unit or self._declared_unit(quantity)
        if unit:
            size, offset, _ = self.unit(unit, quantity)
            note_unit(quantity, unit_name(unit, quantity))
            return value * size + offset
        if value == 0 or math.isinf(value):
            return value
        raise InputError(
            f"{spelt} has no unit; write one, as in '{spelt} {si_unit(quantity)}', "
            f"or declare one for {quantity} under units"
        )

    def _declared_unit(self, quantity: str) -> str | None:
        if quantity == "pressure_difference" and quantity not in self.declared:
            pressure = self.declared.get("pressure")
            return pressure and difference_unit(pressure)
        return self.declared.get(quantity)
