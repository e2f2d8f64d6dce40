"""The sheets of an Excel workbook, as rows of text like those of a CSV file."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, TypeAlias

from pygasjl.errors import InputError, unknown
from pygasjl.io.files import MAX_FILE_BYTES, File, check_member

#: Text by row and column, counted from 1, without the empty cells.
_Cells: TypeAlias = dict[int, dict[int, str]]

_IN_PERCENT = re.compile(r"[\[(]\s*(%|percent)\s*[\])]")
_LITERAL = re.compile(r'"[^"]*"|\\.')  # in a number format


def sheet_key(name: str) -> str:
    """`Short pipes` gives `short_pipes`."""
    return re.sub(r"[\s-]+", "_", name.strip().casefold())


def sheet_names(file: File) -> list[str]:
    """Of those that hold anything."""
    return [name for name, (cells, fault) in _sheets(file.read()).items() if cells or fault]


def sheet_rows(file: File, usual: str = "") -> Iterator[list[str]]:
    """Of the sheet that `file` names; else of the one called `usual`, or of the only one."""
    sheets, filled = _sheets(file.read()), sheet_names(file)
    name = {sheet_key(name): name for name in sheets}.get(sheet_key(file.sheet or usual))
    if name is None and file.sheet:
        raise unknown("sheet", file.sheet, sheets)
    if name is None and not filled:
        raise InputError("it is empty")
    if name is None and len(filled) > 1:
        raise InputError(
            f"it has the sheets {', '.join(filled[:12])}; "
            f"name one, as in '{file.name.name}:{filled[0]}'"
        )
    cells, fault = sheets[name or filled[0]]
    if fault:
        raise InputError(fault)
    rows = (cells.get(number, {}) for number in range(1, max(cells, default=0) + 1))
    return ([row.get(k, "") for k in range(1, max(row, default=0) + 1)] for row in rows)


@lru_cache(maxsize=2)  # a case asks for one sheet after another
def _sheets(content: bytes) -> dict[str, tuple[_Cells, str]]:
    """With the fault, if any, that keeps a sheet from being used."""
    values, formulas = _opened(content)
    return {sheet.title: _cells(sheet, formulas[sheet.title]) for sheet in values.worksheets}


def _opened(content: bytes) -> tuple[Any, Any]:
    """Once with the values that were last calculated, and once with the formulas."""
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions
            for member in archive.infolist():
                check_member(member)
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MiB")
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), data_only=only, keep_links=False)
                for only in (True, False)
            )
            return values, formulas
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"not a readable workbook ({error!s:.100}); save it as .xlsx, without a password"
        ) from None


def _cells(sheet: Any, formulas: Any) -> tuple[_Cells, str]:
    cells: _Cells = {}
    in_percent: set[int] = set()
    # `iter_rows` would create every cell up to the furthest one that was ever formatted.
    for (row, column), cell in sorted(sheet._cells.items()):
        value, place = cell.value, f"cell {cell.coordinate} of sheet {sheet.title!r}"
        if value is None:
            if cell.data_type == "n" and formulas.cell(row, column).data_type == "f":
                return {}, f"{place} has a formula that was never calculated; open and save it"
            continue
        if cell.data_type == "e" and value != "#N/A":  # which may be an unknown coordinate
            return {}, f"{place} holds the error {value}"
        if isinstance(value, str) and _IN_PERCENT.search(value):
            in_percent.add(column)
        elif column in in_percent and isinstance(value, int | float):
            # A cell that shows 20% holds 0.2, and its header asks for the 20.
            value *= 100 if "%" in _LITERAL.sub("", cell.number_format) else 1
        if text := _text(value).strip():
            cells.setdefault(row, {})[column] = text
    for merged in sheet.merged_cells.ranges:
        if shared := cells.get(merged.min_row, {}).get(merged.min_col):
            for row, column in merged.cells:
                cells.setdefault(row, {})[column] = shared
    return cells, ""


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.15g} s"
    return value.isoformat() if isinstance(value, date | time) else str(value)
