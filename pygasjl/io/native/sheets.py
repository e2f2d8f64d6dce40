"""A native case as a workbook: a sheet for each table, and one for each group of settings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pygasjl.errors import InputError, located
from pygasjl.io.csv_table import read_csv, split_header
from pygasjl.io.decimal_marks import Cell, with_decimal_point
from pygasjl.io.files import File
from pygasjl.io.native.schema import ARC_TABLES, FORMAT, GAS, NETWORK_TABLES, VERSION, arc_schema
from pygasjl.io.native.sections import SECTIONS
from pygasjl.io.own_units import chosen_units
from pygasjl.io.plain_units import factor_of
from pygasjl.io.unit_names import QUANTITIES
from pygasjl.io.units import PRICE, Units, si_unit
from pygasjl.io.workbook import sheet_key, sheet_names, sheet_rows
from pygasjl.io.workbook_export import Sheet
from pygasjl.io.yaml_tree import as_mapping, read_yaml
from pygasjl.network.case import Case
from pygasjl.network.elements import Demands, Nodes, Supplies
from pygasjl.network.table import GAS_PRICE, Column
from pygasjl.notes import leave_out
from pygasjl.results.units import Shown, heading

#: The sheet for what is no table: a line of YAML in each row, indented by its column.
OUTLINE = "yaml"
_INDENT = "  "
_REMARKS = ("notes", "readme", "remarks", "comments", "about", "scenarios")  # the last for `batch`
#: The sheets of keys and values, each with its place in a YAML file.
_SETTINGS: dict[str, tuple[str, ...]] = {"case": (), "composition": ("gas", "composition")}
_SETTINGS |= {name: (name,) for name in ("units", "gas", *SECTIONS)}
_AS_FIXED = dict.fromkeys(("flow_min", "flow_max"), "flow")
_MOST_SETTINGS = 1000
_HANDY = {"pressure": "bar", "length": "km", "diameter": "mm", "roughness": "mm", "power": "MW"}
_HANDY |= {"pressure_difference": "bar"}
_HANDY |= {"temperature": "C", "molar_mass": "g/mol", "calorific_value": "MJ/m3"}


def workbook_document(file: File) -> dict[str, Any]:
    """What a YAML file would hold that names this workbook's sheets for its tables."""
    names = {sheet_key(name): name for name in sheet_names(file)}
    if len(names) < len(sheet_names(file)):
        raise InputError("two sheets have the same name, but for spaces and hyphens")
    outline = _outline(replace(file, sheet=names.pop(OUTLINE))) if OUTLINE in names else {}
    document, unknown = {"format": FORMAT, "version": str(VERSION), **outline}, []
    for key, name in names.items():
        with located(f"sheet {name!r}"):
            path = tuple(("horizon.profiles" if key == "profiles" else key).split("."))
            if key in _SETTINGS:
                for setting, value in _settings(replace(file, sheet=name), key):
                    _put(document, (*_SETTINGS[key], setting), value)
            elif key in (*NETWORK_TABLES, "nominations") or (
                len(path) == 2 and path[0] in SECTIONS
            ):
                _put(document, path, f"{file.name.name}:{name}")
            elif key not in _REMARKS:
                unknown.append(name)
    if not document.keys() & {"nodes", "network"}:
        raise InputError(f"it has no sheet named nodes, only {', '.join(sheet_names(file))}")
    leave_out("sheet", unknown, "a sheet is named after a table, or else notes")
    return document


def _outline(file: File) -> dict[str, Any]:
    lines = ("".join(cell or _INDENT for cell in row) for row in sheet_rows(file))
    with located(f"sheet {file.sheet!r}"):
        return as_mapping(read_yaml(replace(file, content="\n".join(lines).encode())), "it")


def _settings(file: File, kind: str) -> Iterator[tuple[str, str | None]]:
    wanted = ("component", "share") if kind == "composition" else ("key", "value")
    table = read_csv(file, wanted, _MOST_SETTINGS)
    headers = {split_header(header)[0]: header for header in table.columns}
    if headers and not {*wanted} <= headers.keys() <= {*wanted, "unit"}:
        raise InputError(f"its columns must be {' and '.join(wanted)}, and perhaps unit")
    for row in table.records():
        key, value, unit = (row.get(headers.get(name, "?")) for name in (*wanted, "unit"))
        if key is None:
            raise InputError(f"the {wanted[1]} {value} has no {wanted[0]}")
        if unit := unit or split_header(headers[wanted[1]])[1]:
            value = value and Cell.of(f"{with_decimal_point(value)} {unit}", ".")
        if kind in ("case", "units"):  # plain text, which is kept
            value = value and str(value)
        yield (key if "[" in key or "(" in key else sheet_key(key)), value


def _put(document: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    for key in path[:-1]:
        document[key] = inner = as_mapping(document.get(key), key)
        document = inner
    if path[-1] in document and path[-1] not in ("format", "version"):
        raise InputError(f"{path[-1]} is given twice")
    document[path[-1]] = value


def split_sheets(
    case: Case, document: Mapping[str, Any]
) -> tuple[dict[str, Sheet], dict[str, Any]]:
    """The sheets of a document in SI units, in the case's own; and what is left of it."""
    rest = {key: value for key, value in document.items() if key not in ("gas", *NETWORK_TABLES)}
    gas, unit_of = dict(document["gas"]), _Choice(case)
    sheets: dict[str, Sheet] = {
        "case": [("key", "value"), *((key, rest.pop(key)) for key in ("format", "version", "name"))]
    }
    composition, settings = gas.pop("composition", None), [("key", "value", "unit")]
    for key, value in gas.items():
        unit = unit_of(GAS[key])
        settings.append((key, unit(value) if unit.name else value, unit.name))
    sheets["gas"] = settings
    if composition:
        sheets["composition"] = [("component", "share"), *composition.items()]
    schemas = {key: arc_schema(kind) for key, kind in ARC_TABLES.items()}
    schemas |= {"nodes": Nodes.schema(), "supplies": Supplies.schema(), "demands": Demands.schema()}
    for key in filter(document.get, NETWORK_TABLES):
        rows, schema = document[key], {**schemas[key], "flow": Column("flow")}
        if key == "demands" and all(row.get("flow_min", 0) == row["flow_max"] for row in rows):
            rows = [{_AS_FIXED.get(name, name): v for name, v in row.items()} for row in rows]
        sheets[key] = _table(rows, {name: unit_of(spec) for name, spec in schema.items()})
    for key in filter(rest.get, SECTIONS):
        tables = {name: rows for name, rows in rest[key].items() if _is_table(rows)}
        sheets |= {f"{key}.{name}": _table(rows, {}) for name, rows in tables.items()}
        rest[key] = {name: value for name, value in rest[key].items() if name not in tables}
    return sheets, rest


def outline_sheet(text: str) -> Sheet:
    lines = (line.split(_INDENT) for line in text.splitlines())
    depths = ((next((k for k, part in enumerate(parts) if part), 0), parts) for parts in lines)
    return [[*[None] * depth, _INDENT.join(parts[depth:])] for depth, parts in depths]


def _is_table(given: Any) -> bool:
    if not isinstance(given, list) or not given or not all(isinstance(r, dict) for r in given):
        return False
    return not any(isinstance(value, list | dict) for row in given for value in row.values())


def _table(rows: list[dict[str, Any]], units: Mapping[str, Shown]) -> Sheet:
    used = dict.fromkeys(key for row in rows for key in row)
    columns = {key: units.get(key, Shown("")) for key in (*units, *used) if key in used}
    cells = (
        [
            unit(row[key]) if key in row and unit.name else row.get(key)
            for key, unit in columns.items()
        ]
        for row in rows
    )
    return [[heading(key, unit.name) for key, unit in columns.items()], *cells]


class _Choice:
    """The unit in which a column is written."""

    def __init__(self, case: Case) -> None:
        self.names = _HANDY | chosen_units(case.units)
        self.units = Units().for_gas(case.network.gas)

    def __call__(self, column: Column) -> Shown:
        quantity = column.quantity
        try:
            if quantity == GAS_PRICE and (name := self.names.get(PRICE)):
                return Shown(name, factor_of(name, quantity, self.units))
            if quantity in QUANTITIES and (name := self.names.get(quantity)):
                return Shown(name, *self.units.unit(name, quantity)[:2])
        except InputError:  # a gas that was changed may have no calorific value
            pass
        return Shown(si_unit(quantity) if quantity in QUANTITIES else "")
