"""Records of text or numbers, from YAML, CSV or DataFrames, read against a table's schema."""

from collections.abc import Mapping, Sequence
from typing import Any

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.csv_table import read_csv, split_header
from pygasjl.io.decimal_marks import with_decimal_point
from pygasjl.io.files import File
from pygasjl.io.text import as_name
from pygasjl.io.units import QUANTITIES, Units, parse_number
from pygasjl.io.yaml_tree import as_list, as_mapping
from pygasjl.network.table import FLAG, NUMBER, TEXT, Column

_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_FLAGS |= {"1.0": True, "0.0": False}


def read_value(value: Any, quantity: str, units: Units, unit: str | None = None) -> Any:
    if isinstance(value, list | dict):
        raise InputError("it must be a single value")
    if quantity == TEXT:
        return as_name(value)
    if quantity == FLAG:
        if str(value).lower() not in _FLAGS:
            raise InputError(f"{value!r} is neither true nor false")
        return _FLAGS[str(value).lower()]
    if quantity == NUMBER:
        return parse_number(with_decimal_point(value))
    return units.read(with_decimal_point(value), quantity, unit and _as_spelt(unit, quantity))


def _as_spelt(unit: str, quantity: str) -> str:
    """A header may be all in one letter case, as in `[PA]`; `[mw]` stays ambiguous."""
    matches = [known for known in QUANTITIES[quantity] if known.casefold() == unit.casefold()]
    return matches[0] if len(matches) == 1 else unit


def read_record(
    record: Mapping[str, Any], schema: Mapping[str, Column], units: Units
) -> dict[str, Any]:
    """In SI units. A key may carry its unit, as in `length [km]`; None stands for "not given"."""
    values = {}
    for key, value in record.items():
        name, unit = (key, None) if key in schema else split_header(key)
        if name not in schema:
            raise unknown("key", key, schema)
        if name in values:
            raise InputError(f"{name} is given twice")
        if value is not None:
            with located(name):
                values[name] = read_value(value, schema[name].quantity, units, unit)
    return values


def read_rows(
    given: Any, what: str, schema: Mapping[str, Column], units: Units, file: File | None
) -> list[dict[str, Any]]:
    """A table given as a list of records, or as the name of a CSV file beside `file`."""
    if isinstance(given, str) and file is not None:
        source = file.sibling(given)
        with located(str(source)):
            return _read_records(read_csv(source, schema), what, schema, units)
    return _read_records(as_list(given, what), what, schema, units)


def _read_records(
    records: Sequence[Any], what: str, schema: Mapping[str, Column], units: Units
) -> list[dict[str, Any]]:
    rows = []
    for number, given in enumerate(records, 1):
        record = as_mapping(given, f"entry {number} of {what}")
        name = next((value for key, value in record.items() if key.lower() == "id"), None)
        with located(f"{what}, {f'entry {number}' if name is None else repr(str(name))}"):
            rows.append(read_record(record, schema, units))
    return rows
