"""The rows of matgas and MATPOWER tables, and the changes that another file makes to them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from pygasjl.errors import InputError
from pygasjl.io.matlab import Value
from pygasjl.notes import leave_out


@dataclass(frozen=True)
class Row:
    """The values of one element, or the file's scalars."""

    values: Mapping[str, Value]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def number(self, name: str, default: float | None = None) -> float:
        value = self.values.get(name, default)
        if value is None:
            raise InputError(f"{name} is missing")
        if isinstance(value, str):
            raise InputError(f"{name} must be a number, not the text {value[:60]!r}")
        if math.isnan(value) and not (default is not None and math.isnan(default)):
            raise InputError(f"{name} is NaN, where a number is needed")
        return value

    def code(self, name: str, allowed: tuple[int, ...], default: int | None = None) -> int:
        value = self.number(name, default)
        if value not in allowed:
            raise InputError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value:g}")
        return int(value)

    def key(self, name: str) -> str:
        """An id, or a reference to one."""
        if not (value := self.number(name)).is_integer():
            raise InputError(f"{name} must be a whole number, not {value:g}")
        return str(int(value))


@dataclass(frozen=True)
class Changes:
    """New values by table, id and column. `source` is the file that gives them."""

    source: str = ""
    tables: Mapping[str, Mapping[str, Mapping[str, Value]]] = field(default_factory=dict)

    def applied(self, table: str, rows: list[tuple[str, Row]]) -> list[tuple[str, Row]]:
        given, keys = self.tables.get(table, {}), dict(rows)
        absent = (f"{self.source}'s change to {table} {key}" for key in given if key not in keys)
        leave_out("", absent, "there is no such element")
        return [(key, Row({**row.values, **given.get(key, {})})) for key, row in rows]
