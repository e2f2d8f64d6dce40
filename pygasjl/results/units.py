"""The units of the columns of result tables."""

#: A column's name, or `table.column` or `problem.table.column` where those differ.
_COLUMNS_BY_UNIT = {
    "Pa": ("pressure", "drop_error", "drop_error_limit", "suction", "discharge"),
    "J/kg": ("head",),
    "1/min": ("speed",),
    "m": ("length", "diameter"),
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
_UNITS = {column: unit for unit, columns in _COLUMNS_BY_UNIT.items() for column in columns}

#: For people, in figures and on pages: a handier unit, and its size.
_HANDY = {"Pa": ("bar", 1e5), "W": ("MW", 1e6), "kg": ("t", 1e3), "J/kg": ("kJ/kg", 1e3)}


def si_unit(problem: str, table: str, column: str) -> str:
    """Empty for text, flags, ratios and costs, which are in the case's own currency."""
    keys = (f"{problem}.{table}.{column}", f"{table}.{column}", column)
    return next((_UNITS[key] for key in keys if key in _UNITS), "")


def handy(unit: str) -> tuple[str, float]:
    return _HANDY.get(unit, (unit, 1.0))


def handy_unit(problem: str, table: str, column: str) -> tuple[str, float]:
    return handy(si_unit(problem, table, column))


def heading(column: str, unit: str) -> str:
    return f"{column} [{unit}]" if unit else column
