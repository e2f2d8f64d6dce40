"""Tables as spreadsheets save them: CSV files, and the sheets of workbooks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, compress, islice, zip_longest

from pygasjl.errors import InputError
from pygasjl.io.decimal_marks import Cell, decimal_mark
from pygasjl.io.files import WORKBOOKS, File
from pygasjl.io.text import read_text
from pygasjl.io.workbook import sheet_rows

#: The header of a first column that has none, which is how pandas writes its index.
INDEX = ""
_SAVED_INDEX = re.compile(r"Unnamed: 0(\.\d+)?")  # the same, read and written once more
_CHUNK = 500  # rows; few enough to be freed before the garbage collector keeps them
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


@dataclass(frozen=True)
class CsvTable:
    """Text by header, without empty rows and columns of remarks."""

    columns: dict[str, list[str]]
    mark: str  # the decimal one, if the file shows it

    def records(self) -> list[dict[str, str]]:
        """Without empty cells."""
        return [
            {
                key: Cell.of(cell, self.mark)
                for key, cell in zip(self.columns, row, strict=True)
                if cell
            }
            for row in zip(*self.columns.values(), strict=True)
        ]

    def numbers(self, header: str, read: Callable[[str], float]) -> Iterator[float]:
        """Plain numbers are converted many at a time; `read` takes whatever else there is."""
        cells = self.columns[header]
        plain = re.compile(rf"[-+0-9eE\n{self.mark}]*")
        for start in range(0, len(cells), _CHUNK):
            chunk = cells[start : start + _CHUNK]
            values: list[float] = []
            if plain.fullmatch(text := "\n".join(chunk)):
                with suppress(ValueError):
                    values = list(map(float, text.replace(",", ".").split("\n")))
            is_read = len(values) == len(chunk)
            yield from values if is_read else (read(Cell.of(cell, self.mark)) for cell in chunk)


def read_csv(file: File, expected: Collection[str], most_rows: int, sheet: str = "") -> CsvTable:
    """The header is the first row that names the most `expected` columns, perhaps below a title.

    `file` may be a workbook. Unless it names a sheet, `sheet` is taken, or else the only one.
    """
    if file.suffix not in WORKBOOKS:
        return parse_csv(read_text(file), expected, most_rows)
    _, start = _find_header({",": islice(sheet_rows(file, sheet), _HEADER_WITHIN)}, expected)
    return _table(sheet_rows(file, sheet), start, ",", most_rows)


def parse_csv(text: str, expected: Collection[str], most_rows: int) -> CsvTable:
    head = "".join(islice(io.StringIO(text[:100_000], newline=""), _HEADER_WITHIN))
    delimiter, start = _find_header({d: _rows(head, d) for d in _DELIMITERS}, expected)
    return _table(_rows(text, delimiter), start, delimiter, most_rows)


def _table(rows: Iterator[list[str]], start: int, delimiter: str, most_rows: int) -> CsvTable:
    header = [cell.strip() for cell in next(islice(rows, start, None))]
    named = [split_header(name)[0] for name in header if name]
    for name, count in Counter(named).most_common(1):
        if count > 1:
            raise InputError(f"column {name!r} stands twice")
    columns = _columns(rows, header, start + 2, most_rows)
    return CsvTable(columns, decimal_mark(chain.from_iterable(columns.values()), delimiter))


def _columns(
    rows: Iterator[list[str]], header: list[str], line: int, most_rows: int
) -> dict[str, list[str]]:
    kept = {k: name for k, name in enumerate(header) if name and name.casefold() not in _FREE_TEXT}
    saved = [k for k, name in kept.items() if _SAVED_INDEX.fullmatch(name)]
    kept = {k: name for k, name in kept.items() if k not in saved}
    if saved or not header[0]:  # of several indexes, the last is the table's own
        kept = {max(saved, default=0): INDEX} | kept
    passed_over = {k for k, name in enumerate(header) if name} | ({0} if saved else set())
    columns: dict[str, list[str]] = {name: [] for name in kept.values()}
    count = 0
    while chunk := list(islice(rows, _CHUNK)):
        # The header goes along, so that every column is there however short the rows are.
        parts = [list(map(str.strip, c[1:])) for c in zip_longest(header, *chunk, fillvalue="")]
        for k, cells in enumerate(parts):
            if k not in kept and k not in passed_over and any(cells):
                number = line + list(map(bool, cells)).index(True)
                raise InputError(f"line {number} has a value in a column without a header")
        filled = list(map(any, zip(*(parts[k] for k in kept), strict=True)))
        for k, name in kept.items():
            columns[name] += compress(parts[k], filled)
        line, count = line + len(chunk), count + sum(filled)
        if count > most_rows:
            raise InputError(f"it has more than the limit of {most_rows:,} rows")
    return {name: cells for name, cells in columns.items() if any(cells)}


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    try:
        lines = io.StringIO(text, newline="")
        yield from csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(f"malformed CSV: {error}") from None


def _find_header(
    heads: Mapping[str, Iterable[list[str]]], expected: Collection[str]
) -> tuple[str, int]:
    """`heads` are the first rows, by delimiter."""
    wanted = {split_header(name)[0] for name in expected}
    candidates = [
        (sum(split_header(cell)[0] in wanted for cell in row), delimiter, number)
        for delimiter, rows in heads.items()
        for number, row in enumerate(rows)
    ]
    score, delimiter, number = max(candidates, key=lambda c: c[0], default=(0, ",", 0))
    if not score:
        raise InputError(f"no header row found; expected columns among {', '.join(expected)}")
    return delimiter, number
