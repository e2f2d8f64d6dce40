"""The result file: strict JSON in SI units."""

import json
import math
import os
import sys
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.files import WORKBOOKS, File, refuse_inputs, write_atomically
from pygasjl.io.text import read_json
from pygasjl.results.answer import STATUSES, Answer, raw_table
from pygasjl.results.table import ResultTable

FORMAT, VERSION = "pygasjl-result", 1

_OF_CASES = (".yaml", ".yml", ".csv", ".m", ".net", ".scn", ".cdf", ".cs", ".zip", *WORKBOOKS)
_END = "\n}\n"
_NUMBER = (int, float, type(None))
#: Top-level keys with their types and the value of an absent one. Any other object is a table.
_HEAD: dict[str, tuple[Any, Any]] = {
    "problem": (str, None),
    "nomination": (str, None),
    "status": (str, None),
    "objective": (_NUMBER, None),
    "bound": (_NUMBER, None),
    "gap": (_NUMBER, None),
    "seconds": ((int, float), 0.0),
    "message": (str, ""),
    **dict.fromkeys(("options", "versions", "residuals", "details"), (dict, {})),
}


def check_result_path(path: Path, inputs: Collection[Path]) -> None:
    refuse_inputs([path], inputs)
    if path.suffix.lower() in _OF_CASES and path.is_file():
        try:
            read_head(path)
        except InputError:
            raise InputError(
                f"{path} is no result file, and would be overwritten; choose a name in .json"
            ) from None


def write_result(result: Answer, path: Path) -> None:
    write_atomically(path, [result_text(result)])


def result_text(result: Answer) -> str:
    """One line for each top-level key, with the tables last; `read_head` relies on that."""
    document = {"format": FORMAT, "version": VERSION}
    document |= {key: _plain(getattr(result, key)) for key in _HEAD}
    names = (*result.table_names, *result._rowless)
    document |= {name: _records(raw_table(result, name)) for name in names}
    lines = (
        f"{json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
        for key, value in document.items()
    )
    return "{\n" + ",\n".join(lines) + _END


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return _plain(value.tolist()) if isinstance(value, np.ndarray | np.generic) else value


def _records(table: ResultTable) -> dict[str, dict[str, Any]]:
    records: dict[str, dict[str, Any]] = {name: {} for name in table.ids}
    for column, values in table.columns.items():
        # Text that an element does not have, such as a pipe's state, is left out.
        absent = [None] * values.shape[1] if values.ndim == 2 else None
        for record, value in zip(records.values(), _plain(values), strict=True):
            if values.dtype != object or value != absent:
                record[column] = value
    return records


def read_head(path: Path) -> Answer:
    """A result without its tables, which are skipped unread if the file is as it was written."""
    with suppress(OSError, ValueError, RecursionError), path.open("rb") as stream:
        head = b"".join(islice(stream, len(_HEAD) + 3)).removesuffix(b",\n") + b"}"
        stream.seek(-len(_END), os.SEEK_END)
        if stream.read() == _END.encode() and json.loads(head).keys() >= _HEAD.keys():
            return read_result(path, head)
    return replace(read_result(path), _tables={})


def read_result(path: Path, content: bytes | None = None) -> Answer:
    with located(str(path)):
        document = read_json(File(path, content=content))
        if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
            raise InputError(f'not a result file (its "format" must be "{FORMAT}")')
        if (version := document.pop("version", None)) != VERSION or version is True:
            raise InputError(f"format version {version!r} is not known to this release of pygasjl")
        head = {key: document.pop(key, default) for key, (_, default) in _HEAD.items()}
        for key, (kinds, _) in _HEAD.items():
            if not isinstance(head[key], kinds) or isinstance(head[key], bool):
                raise InputError(f"{key} is missing or of the wrong type")
            if isinstance(head[key], int | float) and not abs(head[key]) <= sys.float_info.max:
                raise InputError(f"{key} is not a finite number")
        _check_options(head["options"])
        if head["status"] not in STATUSES:
            raise unknown("status", head["status"], STATUSES)
        tables = {}
        for name, records in document.items():
            if not isinstance(records, dict) or not all(
                isinstance(r, dict) for r in records.values()
            ):
                head["details"] = {**head["details"], name: records}
            elif records:
                with located(name):
                    tables[name] = _table(records)
        rowless = tuple(name for name, records in document.items() if records == {})
        return Answer(**head, _tables=tables, _rowless=rowless)


def _check_options(options: dict[str, Any]) -> None:
    """Those with which `verify` poses the problem again."""
    costs = options.get("supply_costs")
    if not isinstance(costs, dict | None):
        raise InputError("options: supply_costs must be an object")
    numbers: dict[str, Any] = {
        key: options[key] for key in ("supply_scale", "demand_scale") if key in options
    }
    if options.get("headroom") is not None:
        numbers["headroom"] = options["headroom"]
    for key, value in (*numbers.items(), *(costs or {}).items()):
        if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
            raise InputError(f"options: {key} must be a number")


def _column_names(records: dict[str, dict[str, Any]]) -> list[str]:
    """In the order of the file, in which a record may leave some out."""
    names: list[str] = []
    for keys in dict.fromkeys(map(tuple, records.values())):
        for before, name in zip((None, *keys), keys, strict=False):
            if name not in names:
                names.insert(0 if before is None else names.index(before) + 1, name)
    return names


def _table(records: dict[str, dict[str, Any]]) -> ResultTable:
    columns = {}
    for name in _column_names(records):
        values = [record.get(name) for record in records.values()]
        lengths = {len(v) if isinstance(v, list) else None for v in values if v is not None}
        if len(lengths) > 1:
            raise InputError(
                f"{name} has a different number of periods from one element to the next"
            )
        if (periods := next(iter(lengths), None)) == 0:
            raise InputError(f"{name} has no periods")
        flat = values if periods is None else [v for row in values for v in row or [None] * periods]
        kinds = {type(value) for value in flat} - {type(None)}
        if not (kinds <= {int, float} or kinds in ({str}, {bool})):
            raise InputError(f"{name} must hold only numbers, or only text")
        dtype = (
            float
            if kinds <= {int, float}
            else bool
            if kinds == {bool} and None not in flat
            else object
        )
        try:
            column = np.array(flat, dtype=dtype)
        except OverflowError:
            raise InputError(f"{name} holds a number that is too large") from None
        columns[name] = column if periods is None else column.reshape(len(records), periods)
    if len({column.shape for column in columns.values() if column.ndim == 2}) > 1:
        raise InputError("its columns have different numbers of periods")
    return ResultTable(np.array(list(records), dtype=object), columns)
