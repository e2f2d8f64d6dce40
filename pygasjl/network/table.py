"""Tables of named elements. Their columns are the one schema that every format is read against."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from pygasjl.arrays import Columns, Indices, Mask, Names
from pygasjl.errors import InputError, unknown

TEXT, FLAG, NUMBER = "text", "flag", "number"
#: Numbers too, in the case's currency: per kg/s and hour, per kg, and per MWh.
GAS_PRICE, MASS_PRICE, POWER_PRICE = "gas_price", "mass_price", "power_price"
COORDINATE = "coordinate"
#: Marks a field that the first release lacked. While unused, it leaves a batch's digest as it was.
LATER = {"later": True}
NO_LIMIT = 1e20  # in SI units; it stands for an infinite limit where the models need a number


@dataclass(frozen=True)
class Column:
    """`quantity` is one of the above, or a key of `io.units.QUANTITIES`. No default: required."""

    quantity: str
    default: float | str | bool | None = None

    @property
    def dtype(self) -> type:
        return {TEXT: object, FLAG: bool}.get(self.quantity, float)


def column(quantity: str, default: float | str | bool | None = None, later: bool = False) -> Any:
    """Declare a table column. A default of NaN stands for "not given"."""
    return field(metadata={"column": Column(quantity, default), "later": later})


@dataclass(frozen=True, eq=False)
class Table(Columns):
    element: ClassVar[str] = "element"
    finite_limits: ClassVar[tuple[str, ...]] = ()  # columns that hold NO_LIMIT for infinity

    id: Names = column(TEXT)

    def __post_init__(self) -> None:
        for values in self.columns().values():
            values.flags.writeable = False

    @classmethod
    def schema(cls) -> dict[str, Column]:
        return {f.name: f.metadata["column"] for f in fields(cls)}

    @classmethod
    def from_rows(cls, rows: Sequence[Mapping[str, Any]]) -> Self:
        """Build from one mapping per element, values in SI units, and validate."""
        columns: dict[str, Any] = {}
        for name, spec in cls.schema().items():
            values = [row.get(name, spec.default) for row in rows]
            if spec.default is None and None in values:
                row = rows[values.index(None)]
                label = repr(row["id"]) if "id" in row else f"number {values.index(None) + 1}"
                raise InputError(f"{row.get('kind', cls.element)} {label}: {name} is missing")
            columns[name] = np.array(values, dtype=spec.dtype)
        table = cls(**columns).with_finite_limits()
        table.require(table.id != "", "its id is empty")
        if len(table.position) < len(table):
            repeated = Counter(table.id).most_common(1)[0][0]
            raise InputError(f"{cls.element} {repeated!r}: duplicate id")
        table.validate()
        return table

    def with_finite_limits(self) -> Self:
        changed: dict[str, Any] = {}
        for name in self.finite_limits:
            values, sign = getattr(self, name), -1 if name.endswith("_min") else 1
            if (is_open := values == sign * np.inf).any():
                changed[name] = np.where(is_open, sign * NO_LIMIT, values)
        return replace(self, **changed) if changed else self

    def validate(self) -> None:
        """Raise for the first row that makes no sense."""

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.id)}

    def label(self, row: int) -> str:
        return f"{self.element} {self.id[row]!r}"

    def index(self, name: str) -> int:
        if name not in self.position:
            raise unknown(self.element, name, self.position)
        return self.position[name]

    def resolve(self, names: Names, referrer: Callable[[int], str]) -> Indices:
        """The rows that `names` refer to; `referrer` labels the element holding a bad one."""
        rows = np.array([self.position.get(name, -1) for name in names], dtype=np.intp)
        if (rows < 0).any():
            bad = int(np.argmin(rows))
            raise InputError(f"{referrer(bad)}: {unknown(self.element, names[bad], self.position)}")
        return rows

    def require(self, holds: Mask, cause: str) -> None:
        if not holds.all():
            raise InputError(f"{self.label(int(np.argmin(holds)))}: {cause}")

    def require_ordered(self, low: str, high: str) -> None:
        lower, upper = getattr(self, low), getattr(self, high)
        wrong = (lower > upper) | np.isposinf(lower) | np.isneginf(upper)
        if wrong.any():
            row = int(np.argmax(wrong))
            raise InputError(
                f"{self.label(row)}: lower limit above upper "
                f"({low} {lower[row]:g}, {high} {upper[row]:g}, in SI units)"
            )
