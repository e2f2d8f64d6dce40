"""The `power` section: a grid in tables, or a MATPOWER file whose rows the tables amend."""

from collections.abc import Mapping
from typing import Any

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.matpower import read_grid
from pygasjl.io.native.schema import COLUMN_OF_KEY, KEY_OF_COLUMN, records
from pygasjl.io.records import read_record, read_rows
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_mapping
from pygasjl.network.gas import Gas
from pygasjl.network.horizon import Horizon
from pygasjl.network.network import Network
from pygasjl.network.power import Buses, CostPoints, DcLines, Generators, Lines, Loads, PowerGrid
from pygasjl.network.table import NUMBER, POWER_PRICE, TEXT, Column, Table

_TABLES = ("buses", "lines", "dc_lines", "generators", "loads", "cost_points")
_SCALARS = {
    "grid": Column(TEXT),
    "base": Column("power"),
    "unserved_cost": Column(POWER_PRICE),
    "load_profile": Column(TEXT),
}
_INSTEAD_OF_FUEL_RATE = {"heat_rate": Column(NUMBER), "efficiency": Column(NUMBER)}

Record = dict[str, Any]


def read_section(
    given: Any, network: Network, earlier: Mapping[str, object], units: Units, file: File
) -> PowerGrid:
    section = as_mapping(given, "it", (*_SCALARS, *_TABLES))
    scalars = read_record({k: v for k, v in section.items() if k in _SCALARS}, _SCALARS, units)
    start = read_grid(file.sibling(scalars["grid"])) if "grid" in scalars else earlier.get("power")
    old = start if isinstance(start, PowerGrid) else PowerGrid.empty()

    def rows(key: str, more: Mapping[str, Column] | None = None) -> list[Record]:
        schema = {KEY_OF_COLUMN.get(k, k): v for k, v in getattr(old, key).schema().items()}
        return read_rows(section.get(key), key, {**schema, **(more or {})}, units, file)

    generators = rows("generators", _INSTEAD_OF_FUEL_RATE)
    for row in generators:
        with located(f"generator {row.get('id')!r}"):
            _set_fuel_rate(row, network.gas)
    loads = _amended(old.loads, [{"id": f"load_{r.get('bus')}", **r} for r in rows("loads")])
    points = [*records(old.cost_points), *rows("cost_points")]
    grid = PowerGrid(
        Buses.from_rows(_amended(old.buses, rows("buses"))),
        Lines.from_rows(_amended(old.lines, rows("lines"))),
        Generators.from_rows(list(map(_committed, _amended(old.generators, generators)))),
        Loads.from_rows([{"profile": scalars.get("load_profile", ""), **row} for row in loads]),
        CostPoints.from_rows([{**row, "id": str(k)} for k, row in enumerate(points, 1)]),
        scalars.get("base", old.base),
        scalars.get("unserved_cost", old.unserved_cost),
        DcLines.from_rows(_amended(old.dc_lines, rows("dc_lines"))),
    )
    _check_profiles(grid, earlier.get("horizon"))
    return grid.validated(network)


def _amended(old: Table, given: list[Record]) -> list[Record]:
    """The first row given with a known id changes that element; any other row is a new one."""
    rows, unchanged = _written(old), dict(old.position)
    for row in given:
        if row.get("id") in unchanged:
            rows[unchanged.pop(row["id"])] |= row
        else:
            rows.append(row)
    return [{COLUMN_OF_KEY.get(key, key): value for key, value in row.items()} for row in rows]


def _set_fuel_rate(row: Record, gas: Gas) -> None:
    ways = [key for key in ("fuel_rate", *_INSTEAD_OF_FUEL_RATE) if key in row]
    if len(ways) > 1:
        raise InputError(f"give {ways[0]} or {ways[1]}, not both")
    if ways in ([], ["fuel_rate"]):
        return
    if gas.calorific_value is None or gas.norm_density is None:
        raise InputError(f"{ways[0]} needs the gas's calorific_value and norm_density")
    if not 0 < row.get("efficiency", 1) <= 1 or not 1 <= row.get("heat_rate", 1) <= 100:
        raise InputError("efficiency is a share up to 1, and heat_rate is its inverse")
    heat_rate = row.get("heat_rate") or 1 / row["efficiency"]
    row["fuel_rate"] = heat_rate * gas.norm_density / gas.calorific_value


def _committed(row: Record) -> Record:
    """Unless the row says otherwise, a gas-fired unit with a minimum output can be turned off."""
    fired = bool(row.get("gas_node") or row.get("gas_demand"))
    return {"committable": fired and row.get("power_min", 0) > 0, **row}


def _check_profiles(grid: PowerGrid, horizon: object) -> None:
    known = horizon if isinstance(horizon, Horizon) else Horizon(1)
    for table in (grid.generators, grid.loads):
        for row, name in enumerate(table.profile):
            with located(table.label(row)):
                known.factors([name])


def _written(table: Table) -> list[Record]:
    rows = records(table)
    if isinstance(table, Generators):  # where leaving it out would mean something else
        for row in rows:
            if _committed(row)["committable"]:
                row.setdefault("committable", False)
    return rows


def write_section(section: PowerGrid) -> Record:
    written: Record = {"base": section.base, "unserved_cost": section.unserved_cost}
    written |= {key: _written(getattr(section, key)) for key in _TABLES}
    return {key: value for key, value in written.items() if value not in (None, [])}
