"""A matgas file as a case with one nomination, named after the file.

The format numbers each table on its own. A junction keeps its number as its id; every other
element is called `TABLE_NUMBER`, as in `pipe_3`, `ne_pipe_3` or `delivery_3`.
"""

import warnings
from collections.abc import Callable, Iterable

from pygasjl.errors import InputError, InputWarning, located
from pygasjl.io.files import File
from pygasjl.io.matgas import elements
from pygasjl.io.matgas.elements import Record
from pygasjl.io.matgas.scalars import Scales, gas_of, scales_of
from pygasjl.io.matgas.tables import STANDARD_COLUMNS, Row, rows_of
from pygasjl.io.matlab import Struct, read_struct
from pygasjl.network.case import Case, Loaded
from pygasjl.network.elements import Arcs, Demands, Nodes, Supplies
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination


def read_case(file: File) -> Case:
    with located(str(file)):
        struct = read_struct(file)
        network = _network(struct)
    modelled = {*STANDARD_COLUMNS, *(f"{table}_data" for table in STANDARD_COLUMNS)}
    ignored = [name for name, table in struct.tables.items() if table.rows and name not in modelled]
    if ignored:
        message = f"{file}: tables that are read but not modelled: {', '.join(ignored)}"
        warnings.warn(message, InputWarning, stacklevel=2)
    not_modelled = [f"table {name}" for name in ignored]
    name = file.name.stem
    loaders = {name: Loaded(Nomination.of(network, name))}
    return Case(name, network, loaders, str(file), tuple(not_modelled))


def element_id(table: str, number: int | str) -> str:
    return str(number) if table == "junction" else f"{table}_{number}"


def _network(struct: Struct) -> Network:
    if "junction" not in struct.tables:
        hint = "; it looks like a MATPOWER file" if "bus" in struct.tables else ""
        raise InputError(f"it has no junction table, so it is not a matgas case{hint}")
    scalars = Row(struct.scalars)
    gas, scales = gas_of(scalars), scales_of(scalars)
    removed = {key for key, row in rows_of(struct, "junction") if row.values.get("status") == 0}

    def read(
        tables: Iterable[str], convert: Callable[[str, Row, Scales], Record | None]
    ) -> list[Record]:
        records = []
        for table in tables:
            for key, row in rows_of(struct, table):
                with located(f"{table} {key}"):
                    record = convert(table, row, scales) if row.code("status", (0, 1), 1) else None
                # A junction out of service takes with it whatever is attached to it.
                if record and not removed & {
                    record.get(e) for e in ("node", "from_node", "to_node")
                }:
                    records.append({"id": element_id(table, key), **record})
        return records

    return Network(
        Nodes.from_rows(read(["junction"], lambda _, row, scales: elements.node(row, scales))),
        Arcs.from_rows(read(elements.ARC_KINDS, elements.arc)),
        Supplies.from_rows(read(["receipt", "transfer"], elements.supply)),
        Demands.from_rows(read(["delivery", "transfer"], elements.demand)),
        gas,
    ).validated()
