"""The keys of the native format, for its reader and its writer."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, Protocol

from pygasjl.io.files import File
from pygasjl.io.units import Units
from pygasjl.network.elements import ARC_COLUMNS, Arcs
from pygasjl.network.network import Network
from pygasjl.network.table import NUMBER, TEXT, Column

FORMAT, VERSION = "pygasjl-case", 1

GAS = {
    "temperature": Column("temperature"),
    "molar_mass": Column("molar_mass"),
    "eos": Column(TEXT),
    "norm_density": Column("density"),
    "calorific_value": Column("calorific_value"),
    "sound_speed": Column("speed"),
    "b1": Column(NUMBER),
    "b2": Column(NUMBER),
}
ARC_TABLES = {f"{kind}s": kind for kind in ARC_COLUMNS}
NETWORK_TABLES = ("nodes", *ARC_TABLES, "supplies", "demands")
COLUMN_OF_KEY = {"from": "from_node", "to": "to_node"}
KEY_OF_COLUMN = {column: key for key, column in COLUMN_OF_KEY.items()}


def arc_schema(kind: str) -> dict[str, Column]:
    schema = Arcs.schema()
    return {KEY_OF_COLUMN.get(column, column): schema[column] for column in ARC_COLUMNS[kind]}


class SectionFormat(Protocol):
    """A module that reads and writes one top-level key on behalf of another problem."""

    def read_section(
        self, given: Any, network: Network, earlier: Mapping[str, object], units: Units, file: File
    ) -> object: ...

    def write_section(self, section: Any) -> Any:
        """Plain lists and mappings, numbers in SI units."""


#: Top-level keys and their modules, in reading order.
SECTIONS = {key: f"pygasjl.io.native.{key}" for key in ("horizon", "storage", "power", "operation")}


def section_format(key: str) -> SectionFormat:
    module: Any = import_module(SECTIONS[key])
    return module  # type: ignore[no-any-return]
