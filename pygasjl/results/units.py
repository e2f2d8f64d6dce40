"""The units of the columns of result tables."""

#: A column's name, or `table.column` where tables differ.
_COLUMNS_BY_UNIT = {
    "Pa": ("pressure",),
    "kg/s": (
        *("flow", "inflow", "outflow", "injection", "withdrawal"),
        *("fuel", "curtailed", "unserved"),
    ),
    "kg": ("level", "linepack", "initial_linepack"),
    "W": ("power", "loss", "loads.unserved"),
    "rad": ("angle",),
    "per kg/s": ("price",),
}
_UNITS = {column: unit for unit, columns in _COLUMNS_BY_UNIT.items() for column in columns}

#: For people, in figures and on pages: a handier unit, and its size.
_HANDY = {"Pa": ("bar", 1e5), "W": ("MW", 1e6), "kg": ("t", 1e3)}


def si_unit(table: str, column: str) -> str:
    """Empty for text, flags, ratios and costs, which are in the case's own currency."""
    return _UNITS.get(f"{table}.{column}", _UNITS.get(column, ""))


def handy(unit: str) -> tuple[str, float]:
    return _HANDY.get(unit, (unit, 1.0))


def handy_unit(table: str, column: str) -> tuple[str, float]:
    return handy(si_unit(table, column))


def heading(column: str, unit: str) -> str:
    return f"{column} [{unit}]" if unit else column
