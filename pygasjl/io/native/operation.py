"""The `operation` section: linepack, station fuel and further costs of the gas network."""

from collections.abc import Mapping
from typing import Any

from pygasjl.arrays import Names
from pygasjl.errors import located
from pygasjl.io.files import File
from pygasjl.io.native.schema import records
from pygasjl.io.records import read_record, read_rows
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_mapping
from pygasjl.network.network import Network
from pygasjl.network.operation import Operation, PipeOperation, StationOperation, SupplyOperation
from pygasjl.network.table import GAS_PRICE, TEXT, Column, Table

_TABLES = ("pipes", "stations", "supplies")
_SCALARS = {"end": Column(TEXT), "unserved_cost": Column(GAS_PRICE)}


def read_section(
    given: Any, network: Network, earlier: Mapping[str, object], units: Units, file: File
) -> Operation:
    section = as_mapping(given, "it", (*_SCALARS, *_TABLES))
    scalars = read_record({k: v for k, v in section.items() if k in _SCALARS}, _SCALARS, units)
    arcs = network.arcs

    def rows(key: str, table: type[Table], every: Names) -> list[dict[str, Any]]:
        """A table, or one record without an id that holds for `every` element."""
        entry = section.get(key)
        if not isinstance(entry, dict) or "id" in entry:
            return read_rows(entry, key, table.schema(), units, file)
        with located(key):
            values = read_record(entry, table.schema(), units)
        return [{"id": name, **values} for name in every]

    compressors = arcs.id[arcs.of_kind("compressor")]
    return Operation(
        PipeOperation.from_rows(rows("pipes", PipeOperation, arcs.id[arcs.of_kind("pipe")])),
        StationOperation.from_rows(rows("stations", StationOperation, compressors)),
        SupplyOperation.from_rows(rows("supplies", SupplyOperation, network.supplies.id)),
        **scalars,
    ).validated(network)


def write_section(section: Operation) -> dict[str, Any]:
    written: dict[str, Any] = {"end": section.end, "unserved_cost": section.unserved_cost}
    written |= {key: records(getattr(section, key)) for key in _TABLES}
    return {key: value for key, value in written.items() if value not in (None, [])}
