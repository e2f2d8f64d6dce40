"""The tables of a matgas file as named rows, with their `*_data` extensions joined on."""

from pygasjl.errors import InputError, located
from pygasjl.io.matgas.columns import DESCRIPTIVE, column_names, modelled_columns, named_columns
from pygasjl.io.matlab import Matrix, Struct
from pygasjl.io.rows import Changes, Row
from pygasjl.notes import leave_out


def rows_of(struct: Struct, table: str, changes: Changes) -> list[tuple[str, Row]]:
    """The id and the values of each element of a table, in service or not."""
    matrix, modelled = struct.tables.get(table, Matrix()), modelled_columns(table)
    with located(table):
        names = column_names(matrix, table)
    records = [dict(zip(names, row, strict=True)) for row in matrix.rows]
    if (extension := struct.tables.get(f"{table}_data")) and extension.rows:
        with located(f"{table}_data"):
            more = named_columns(extension, list(extension.header))
            if len(extension.rows) != len(records) and modelled.intersection(more):
                raise InputError(
                    f"it has {len(extension.rows)} rows, {table} has {len(records)}; "
                    "give one for each, in the same order"
                )
        for record, row in zip(records, extension.rows, strict=False):
            record.update(zip(more, row, strict=True))
        names += more
    leave_out("column", (f"{n} of {table}" for n in names if n not in modelled | DESCRIPTIVE))
    rows = []
    for record, line in zip(records, matrix.lines, strict=True):
        with located(f"{table}, line {line}"):
            rows.append((Row(record).key("id"), Row(record)))
    return changes.applied(table, rows)
