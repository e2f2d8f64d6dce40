"""The units of the columns of result tables, and those in which people are shown them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from pygasjl.results.answer import Answer

#: Measures that share their SI unit with another, but are shown differently.
DIFFERENCE, DIAMETER = "difference in Pa", "diameter in m"
_SI = {DIFFERENCE: "Pa", DIAMETER: "m"}

#: A column's name, or `table.column` or `problem.table.column` where those differ.
_COLUMNS_BY_MEASURE = {
    "Pa": ("pressure", "pressure_min", "pressure_max", "suction", "discharge"),
    DIFFERENCE: ("pressure_drop", "margin", "drop_error", "drop_error_limit"),
    "J/kg": ("head",),
    "1/min": ("speed",),
    "m": ("length",),
    DIAMETER: ("diameter",),
    "m/s": ("velocity",),
    "kg/s": (
        *("flow", "inflow", "outflow", "injection", "withdrawal"),
        *("fuel", "curtailed", "unserved"),
    ),
    "kg": ("level", "linepack", "initial_linepack"),
    "W": ("power", "loss", "loads.unserved", "machines.fuel"),
    "rad": ("angle",),
    "per kg/s": ("steady.nodes.price",),
    "per kg": ("nodes.price",),
    "per J": ("buses.price",),
}
_MEASURES = {column: key for key, columns in _COLUMNS_BY_MEASURE.items() for column in columns}


class Shown(NamedTuple):
    """A unit for people. Calling it converts from SI."""

    name: str
    size: float = 1.0
    offset: float = 0.0

    def __call__(self, si: Any) -> Any:
        return (si - self.offset) / self.size

    def figure(self, si: float, digits: int = 4) -> str:
        """At least that many digits, and no exponent on a large number."""
        value = round(float(self(si)), 9) + 0.0
        if math.isnan(value):
            return ""
        return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:.{digits}g}"

    def text(self, si: float, digits: int = 4) -> str:
        return f"{self.figure(si, digits)} {self.name}".rstrip()


_HANDY = {
    **dict.fromkeys(("Pa", DIFFERENCE), Shown("bar", 1e5)),
    "W": Shown("MW", 1e6),
    "J": Shown("MWh", 3.6e9),
    "kg": Shown("t", 1e3),
    "m": Shown("km", 1e3),
    DIAMETER: Shown("mm", 1e-3),
    "J/kg": Shown("kJ/kg", 1e3),
}


def _measure(problem: str, table: str, column: str) -> str:
    keys = (f"{problem}.{table}.{column}", f"{table}.{column}", column)
    return next((_MEASURES[key] for key in keys if key in _MEASURES), "")


def si_unit(problem: str, table: str, column: str) -> str:
    """Empty for text, flags, ratios and costs, which are in the case's own currency."""
    measure = _measure(problem, table, column)
    return _SI.get(measure, measure)


def own_unit(result: Answer, measure: str) -> Shown | None:
    """The case's, as its result records it. A result file may hold anything there."""
    units = result.details.get("units")
    match units.get(measure) if isinstance(units, Mapping) else None:
        case [str(name), float() | int() as size, float() | int() as offset] if size > 0:
            return Shown(name, size, offset)
    return None


def shown(result: Answer, measure: str) -> Shown:
    """`measure` is an SI unit, or one of the above."""
    return own_unit(result, measure) or _HANDY.get(measure, Shown(measure))


def shown_column(result: Answer, table: str, column: str) -> Shown:
    return shown(result, _measure(result.problem, table, column))


def shown_limit(result: Answer, limit: Mapping[str, Any]) -> Shown:
    """For the `value` of a row among the details, such as a bottleneck."""
    name = str(limit.get("limit"))
    if name.startswith("differential"):
        return shown(result, DIFFERENCE)
    return shown(result, DIAMETER if name == "diameter" else limit["unit"])


def heading(column: str, unit: str) -> str:
    return f"{column} [{unit}]" if unit else column
