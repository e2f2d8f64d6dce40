"""The tables of a matgas file as named rows, with their `*_data` extensions joined on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pygasjl.errors import InputError, located
from pygasjl.io.matlab import Matrix, Struct, Value

_ARC = "id fr_junction to_junction"
_PIPE = f"{_ARC} diameter length friction_factor p_min p_max status"
_COMPRESSOR = (
    f"{_ARC} c_ratio_min c_ratio_max power_max flow_min flow_max "
    "inlet_p_min inlet_p_max outlet_p_min outlet_p_max status"
)
_EXIT = "id junction_id withdrawal_min withdrawal_max withdrawal_nominal is_dispatchable status"

#: The tables that are modelled, with the columns of one that has no header.
STANDARD_COLUMNS = {
    "junction": "id p_min p_max p_nominal junction_type status pipeline_name edi_id lat lon",
    "pipe": f"{_PIPE} is_bidirectional",
    "short_pipe": f"{_ARC} status is_bidirectional",
    "resistor": f"{_ARC} drag diameter status is_bidirectional",
    "loss_resistor": f"{_ARC} p_loss status is_bidirectional",
    "valve": f"{_ARC} status",
    "regulator": f"{_ARC} reduction_factor_min reduction_factor_max flow_min flow_max status",
    "compressor": f"{_COMPRESSOR} operating_cost directionality",
    "ne_pipe": f"{_PIPE} construction_cost is_bidirectional",
    "ne_compressor": f"{_COMPRESSOR} construction_cost operating_cost directionality",
    "receipt": f"{_EXIT.replace('withdrawal', 'injection')} offer_price",
    "delivery": f"{_EXIT} bid_price",
    "transfer": f"{_EXIT} bid_price offer_price",
}


@dataclass(frozen=True)
class Row:
    """The values of one element, or the file's scalars."""

    values: Mapping[str, Value]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def number(self, name: str, default: float | None = None) -> float:
        value = self.values.get(name, default)
        if value is None:
            raise InputError(f"{name} is missing")
        if isinstance(value, str):
            raise InputError(f"{name} must be a number, not the text {value[:60]!r}")
        return value

    def code(self, name: str, allowed: tuple[int, ...], default: int | None = None) -> int:
        value = self.number(name, default)
        if value not in allowed:
            raise InputError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value:g}")
        return int(value)

    def key(self, name: str) -> str:
        """An id, or a reference to one."""
        if not (value := self.number(name)).is_integer():
            raise InputError(f"{name} must be a whole number, not {value:g}")
        return str(int(value))


def rows_of(struct: Struct, table: str) -> Iterator[tuple[str, Row]]:
    """The id and the values of each element of a table, in service or not."""
    matrix = struct.tables.get(table, Matrix((), (), ()))
    names = matrix.header if matrix.header[:1] == ("id",) else ()
    with located(table):
        records = _records(matrix, names) if names else _standard_records(matrix, table)
    if extension := struct.tables.get(f"{table}_data"):
        with located(f"{table}_data"):
            if extension.rows and len(extension.rows) != len(records):
                raise InputError(f"it has {len(extension.rows)} rows, {table} has {len(records)}")
            for record, more in zip(records, _records(extension, extension.header), strict=False):
                record.update(more)
    for record, line in zip(records, matrix.lines, strict=True):
        with located(f"{table}, line {line}"):
            key = Row(record).key("id")
        yield key, Row(record)


def _standard_records(matrix: Matrix, table: str) -> list[dict[str, Value]]:
    names = STANDARD_COLUMNS[table].split()
    if len(set(matrix.header) & set(names)) >= 3:  # the columns are named, in some other order
        return _records(matrix, matrix.header)
    return [dict(zip(names, row, strict=False)) for row in matrix.rows]


def _records(matrix: Matrix, names: tuple[str, ...]) -> list[dict[str, Value]]:
    """Rows may stop before the last columns that the header names."""
    if matrix.rows and len(matrix.rows[0]) > len(names):
        raise InputError(
            f"line {matrix.lines[0]} has {len(matrix.rows[0])} values, "
            f"but the comment above the table names {len(names)} columns"
        )
    if len(set(names)) < len(names):
        raise InputError(f"the column {max(names, key=names.count)} is named twice")
    return [dict(zip(names, row, strict=False)) for row in matrix.rows]
