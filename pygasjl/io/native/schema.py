"""The keys of the native format, for its reader and its writer."""

from typing import Any

from pygasjl.network.elements import ARC_COLUMNS, Arcs
from pygasjl.network.table import NUMBER, TEXT, Column, Table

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
    "composition": Column(TEXT),  # a mapping, which is read apart
}
ARC_TABLES = {f"{kind}s": kind for kind in ARC_COLUMNS}
NETWORK_TABLES = ("nodes", *ARC_TABLES, "supplies", "demands")
COLUMN_OF_KEY = {"from": "from_node", "to": "to_node"}
KEY_OF_COLUMN = {column: key for key, column in COLUMN_OF_KEY.items()}


def arc_schema(kind: str) -> dict[str, Column]:
    schema = Arcs.schema()
    return {KEY_OF_COLUMN.get(column, column): schema[column] for column in ARC_COLUMNS[kind]}


def records(table: Table) -> list[dict[str, Any]]:
    """A mapping for each row, without the values that are the default."""
    rows: list[dict[str, Any]] = [{} for _ in table.id]
    for name, spec in table.schema().items():
        for row, value in zip(rows, getattr(table, name).tolist(), strict=True):
            if value != spec.default and value == value and name != "kind":
                row[KEY_OF_COLUMN.get(name, name)] = value
    return rows
