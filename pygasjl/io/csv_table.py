"""CSV files as spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from itertools import islice

from pygasjl.errors import InputError
from pygasjl.io.decimal_marks import Cell, decimal_mark
from pygasjl.io.files import File
from pygasjl.io.text import read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 20  # rows
_UNIT = re.compile(r"[\[(]([^\[\]]{0,40})[\])]\Z")
_FREE_TEXT = ("comment", "comments", "description", "note", "notes", "remark", "remarks")


def split_header(header: str) -> tuple[str, str | None]:
    """`Pressure max [bar]` gives `pressure_max` and `bar`."""
    header = header.strip()
    match = _UNIT.search(header)
    name, unit = (header[: match.start()], match[1].strip()) if match else (header, "")
    return re.sub(r"[\s-]+", "_", name.strip().casefold()), unit or None


def read_csv(file: File, expected: Collection[str]) -> list[dict[str, str]]:
    """The rows by header, without empty cells and columns of remarks.

    The header is the first row that names the most `expected` columns; a title may stand above it.
    """
    text = read_text(file)
    delimiter, start = _find_header(text, expected)
    rows = _rows(text, delimiter)[start:]
    header = rows[0]
    named = [split_header(name)[0] for name in header if name]
    for name, count in Counter(named).most_common(1):
        if count > 1:
            raise InputError(f"column {name!r} stands twice")
    kept = [k for k, name in enumerate(header) if name.casefold() not in _FREE_TEXT]
    mark = decimal_mark((row[k] for row in rows[1:] for k in kept if k < len(row)), delimiter)
    records = []
    for number, row in enumerate(rows[1:], start + 2):
        if any(cell for index, cell in enumerate(row) if index >= len(header) or not header[index]):
            raise InputError(f"line {number} has a value in a column without a header")
        if record := {header[k]: Cell.of(row[k], mark) for k in kept if k < len(row) and row[k]}:
            records.append(record)
    return records


def _rows(text: str, delimiter: str) -> list[list[str]]:
    try:
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        return [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError(f"malformed CSV: {error}") from None


def _find_header(text: str, expected: Collection[str]) -> tuple[str, int]:
    head = "".join(islice(io.StringIO(text[:100_000], newline=""), _HEADER_WITHIN))
    wanted = {split_header(name)[0] for name in expected}
    candidates = [
        (sum(split_header(cell)[0] in wanted for cell in row), delimiter, number)
        for delimiter in _DELIMITERS
        for number, row in enumerate(_rows(head, delimiter))
    ]
    score, delimiter, number = max(candidates, key=lambda c: c[0], default=(0, ",", 0))
    if not score:
        raise InputError(f"no header row found; expected columns among {', '.join(expected)}")
    return delimiter, number
