"""Writing CSV that a spreadsheet opens as it was meant."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from pygasjl.io.files import write_atomically

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """None and NaN become empty cells."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_cell(value) for value in row] for row in (header, *rows))
    text = buffer.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    write_atomically(path, [text] if text.isascii() else [codecs.BOM_UTF8.decode(), text])


def _cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value if value == value else None


def original_text(cell: str) -> str:
    """Without the apostrophe that kept a spreadsheet from running it as a formula."""
    return cell[1:] if cell.startswith("'") and _cell(cell[1:]) == cell else cell
