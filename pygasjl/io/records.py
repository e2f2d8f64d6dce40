"""Records of text or numbers, from YAML, CSV or DataFrames, read against a table's schema."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.csv_table import INDEX, CsvTable, read_csv, split_header
from pygasjl.io.decimal_marks import with_decimal_point
from pygasjl.io.files import File
from pygasjl.io.plain_units import PLAIN_QUANTITIES, factor_of, read_plain
from pygasjl.io.text import as_name
from pygasjl.io.unit_names import unit_name
from pygasjl.io.units import Units, parse_coordinate, parse_number
from pygasjl.io.yaml_tree import as_list, as_mapping
from pygasjl.network.table import COORDINATE, FLAG, NUMBER, TEXT, Column
from pygasjl.notes import is_first_edition, leave_out

MAX_ELEMENTS = 500_000  # in one CSV table
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_FLAGS |= {"1.0": True, "0.0": False}

_Reader: TypeAlias = Callable[[Any], Any]


def read_value(value: Any, quantity: str, units: Units, unit: str | None = None) -> Any:
    if isinstance(value, list | dict):
        raise InputError("it must be a single value")
    if quantity == TEXT:
        return as_name(value)
    if quantity == FLAG:
        if str(value).lower() not in _FLAGS:
            raise InputError(f"{value!r} is neither true nor false")
        return _FLAGS[str(value).lower()]
    if quantity == COORDINATE:
        return parse_coordinate(with_decimal_point(value))
    if quantity not in PLAIN_QUANTITIES:
        # A header may be all in one letter case, as in `[MPA]`; `[mw]` of power stays ambiguous.
        unit = unit and unit_name(unit, quantity, any_case=True)
        return units.read(with_decimal_point(value), quantity, unit)
    number, _, own_unit = str(with_decimal_point(value)).strip().partition(" ")
    if quantity == NUMBER or not own_unit:
        number, own_unit = f"{number} {own_unit}", ""
    return read_plain(parse_number(number), own_unit.strip() or unit, quantity, units)


def usable_unit(name: str, unit: str | None, quantity: str, units: Units) -> str | None:
    """On a number that needs none, one that cannot be converted is left out, not refused."""
    if unit is None or quantity not in PLAIN_QUANTITIES:
        return unit
    try:
        factor_of(unit, quantity, units)
    except InputError as fault:
        leave_out("unit", [f"{unit!r} of {name}"], str(fault))
        return None
    return None if is_first_edition() else unit


def _column(
    key: str, schema: Mapping[str, Column], units: Units, strict: bool = False
) -> tuple[str, _Reader]:
    """The column that a key names, and the way to read its values."""
    name, unit = (key, None) if key in schema else split_header(key)
    if name not in schema:
        raise unknown("key", key, schema)
    quantity = schema[name].quantity
    unit = unit if strict else usable_unit(name, unit, quantity, units)
    return name, partial(read_value, quantity=quantity, units=units, unit=unit)


def read_record(
    record: Mapping[str, Any], schema: Mapping[str, Column], units: Units
) -> dict[str, Any]:
    """In SI units. A key may carry its unit, as in `length [km]`; None stands for "not given"."""
    return _read_record(record, {key: _column(key, schema, units) for key in record})


def _read_record(
    record: Mapping[str, Any], columns: Mapping[str, tuple[str, _Reader]]
) -> dict[str, Any]:
    values = {}
    for key, value in record.items():
        name, read = columns[key]
        if name in values:
            raise InputError(f"{name} is given twice")
        if value is not None:
            try:
                values[name] = read(value)
            except InputError as error:  # `located` costs too much for each cell of a large table
                raise InputError(f"{name}: {error}") from None
    return values


def read_rows(
    given: Any,
    what: str,
    schema: Mapping[str, Column],
    units: Units,
    file: File | None,
    strict: bool = False,
) -> list[dict[str, Any]]:
    """A table given as a list of records, or as the name of a CSV file or workbook beside `file`.

    If `strict`, every unit must be one that can be converted.
    """
    column = partial(_column, schema=schema, units=units, strict=strict)
    if isinstance(given, str) and file is not None:
        source = file.sibling(given)
        with located(str(source)):
            table = _without_index(read_csv(source, schema, MAX_ELEMENTS, what), schema)
            return _read_records(table.records(), what, column)
    return _read_records(as_list(given, what), what, column)


def _without_index(table: CsvTable, schema: Mapping[str, Column]) -> CsvTable:
    """pandas writes its index first, without a header. It holds the ids, if nothing else does."""
    columns = dict(table.columns)
    if (index := columns.pop(INDEX, None)) is None:
        return table
    named = {split_header(header)[0] for header in columns}
    is_count = all(cell == str(row) for row, cell in enumerate(index))
    if "id" not in named and not (is_count and named & {"node", "bus"}) and "id" in schema:
        columns = {"id": index, **columns}
    elif not all(cell.isdecimal() for cell in index) and index not in columns.values():
        leave_out("column", ["without a header"])
    return CsvTable(columns, table.mark)


def _read_records(
    records: Sequence[Any], what: str, column: Callable[[str], tuple[str, _Reader]]
) -> list[dict[str, Any]]:
    rows, columns = [], dict[str, tuple[str, _Reader]]()
    for number, given in enumerate(records, 1):
        record = as_mapping(given, f"entry {number} of {what}")
        try:
            columns |= {key: column(key) for key in record if key not in columns}
            rows.append(_read_record(record, columns))
        except InputError as error:
            name = next((value for key, value in record.items() if key.lower() == "id"), None)
            place = f"entry {number}" if name is None else repr(str(name))
            raise InputError(f"{what}, {place}: {error}") from None
    return rows
