"""The `storage` section: stores, the fuel and start-ups of compressors, and switching times."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.files import File
from pygasjl.io.native.schema import records
from pygasjl.io.records import read_record, read_rows
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_mapping
from pygasjl.network.network import Network
from pygasjl.network.storage import (
    Compressors,
    Storage,
    Stores,
    Switching,
    compressor_rows,
    valve_rows,
)
from pygasjl.network.table import NUMBER, Column

_NUMBERS = dict.fromkeys(("headroom", "lift_weight", "change_weight"), Column(NUMBER))
_TABLES = ("stores", "compressors", "valves")
_Settings = TypeVar("_Settings", bound=Switching)


def read_section(
    given: Any, network: Network, earlier: Mapping[str, object], units: Units, file: File
) -> Storage:
    section = as_mapping(given, "it", (*_TABLES, "every_compressor", "every_valve", *_NUMBERS))
    stores = Stores.from_rows(
        read_rows(section.get("stores"), "stores", Stores.schema(), units, file)
    )
    network.nodes.resolve(stores.node, stores.label)
    numbers = {key: value for key, value in section.items() if key in _NUMBERS}
    return Storage(
        stores,
        _settings(section, Compressors, compressor_rows(network), units, file),
        _settings(section, Switching, valve_rows(network), units, file),
        **read_record(numbers, _NUMBERS, units),
    )


def _settings(
    section: Mapping[str, Any],
    table: type[_Settings],
    arcs: Mapping[str, dict[str, Any]],
    units: Units,
    file: File,
) -> _Settings:
    """An arc's own row goes before what is said of every such arc, and that before the network."""
    key, every, schema = f"{table.element}s", f"every_{table.element}", table.schema()
    with located(every):
        without_id = {name: spec for name, spec in schema.items() if name != "id"}
        shared = read_record(as_mapping(section.get(every), "it"), without_id, units)
    own: dict[str, dict[str, Any]] = {}
    for number, row in enumerate(read_rows(section.get(key), key, schema, units, file), 1):
        with located(key):
            if "id" not in row:
                raise InputError(f"entry {number}: id is missing")
            if row["id"] not in arcs:
                raise unknown(table.element, row["id"], arcs)
            if own.setdefault(row["id"], row) is not row:
                raise InputError(f"{row['id']!r}: duplicate id")
    return table.from_rows([row | shared | own.get(name, {}) for name, row in arcs.items()])


def write_section(section: Storage) -> dict[str, Any]:
    written = {key: records(getattr(section, key)) for key in _TABLES}
    written |= {key: getattr(section, key) for key in _NUMBERS}
    return {key: value for key, value in written.items() if value not in (None, [])}
