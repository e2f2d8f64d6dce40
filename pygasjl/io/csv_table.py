"""CSV files as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Collection

from pygasjl.errors import InputError
from pygasjl.io.files import File
from pygasjl.io.text import read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 20  # rows
_HEADER = re.compile(r"(.*?)\s*(?:[\[(]\s*(.*?)\s*[\])])?", re.DOTALL)


class Cell(str):
    """Text from a file in which a comma may be the decimal mark."""

    __slots__ = ()


def split_header(header: str) -> tuple[str, str | None]:
    """`Pressure max [bar]` gives `pressure_max` and `bar`."""
    match = _HEADER.fullmatch(header.strip())
    assert match is not None  # the pattern matches any text
    return re.sub(r"[\s-]+", "_", match[1].casefold()), match[2] or None


def read_csv(file: File, expected: Collection[str]) -> list[dict[str, str]]:
    """The rows by header, without empty cells.

    The header is the first row that names the most `expected` columns; a title may stand above it.
    """
    text = read_text(file)
    delimiter, start = _find_header(text, expected)
    rows = _rows(text, delimiter)[start:]
    header = rows[0]
    named = [split_header(name)[0] for name in header if name]
    if len(set(named)) < len(named):
        raise InputError(f"column {next(n for n in named if named.count(n) > 1)!r} stands twice")
    records = []
    for number, row in enumerate(rows[1:], start + 2):
        if any(cell for index, cell in enumerate(row) if index >= len(header) or not header[index]):
            raise InputError(f"line {number} has a value in a column without a header")
        if any(row):
            kind = str if delimiter == "," else Cell
            records.append(
                {name: kind(cell) for name, cell in zip(header, row, strict=False) if cell}
            )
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
    head = "".join(text[:1_000_000].splitlines(keepends=True)[:_HEADER_WITHIN])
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


def with_decimal_point(value: object) -> object:
    """A cell's number with its decimal comma turned into a point; any other value as it is."""
    if isinstance(value, Cell) and value.count(",") == 1 and "." not in value:
        return value.replace(",", ".")
    return value
