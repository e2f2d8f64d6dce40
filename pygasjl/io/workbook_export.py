"""Writing an Excel workbook."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from pygasjl.errors import InputError
from pygasjl.io.files import write_atomically

#: The first row is the header.
Sheet: TypeAlias = Iterable[Sequence[object]]

_MOST_ROWS, _MOST_CHARACTERS, _LONGEST_NAME = 1_048_576, 32_767, 31  # Excel's own limits
_WIDEST = 40


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    """None and NaN become empty cells, and no text becomes a formula."""
    import openpyxl  # slow to import
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.utils.exceptions import IllegalCharacterError

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for name, given in sheets.items():
        sheet = book.create_sheet(re.sub(r"[][:*?/\\]", " ", name)[:_LONGEST_NAME])
        rows = [[_value(value) for value in row] for row in given]
        texts = (value for row in rows for value in row if isinstance(value, str))
        if len(rows) > _MOST_ROWS or max(map(len, texts), default=0) > _MOST_CHARACTERS:
            raise InputError(f"{path}: {name} has more rows or longer text than a sheet can hold")
        try:
            for number, row in enumerate(rows, 1):
                for column, value in enumerate(row, 1):
                    if isinstance(value, str):
                        sheet.cell(number, column, value).data_type = "s"
                    elif value is not None:
                        sheet.cell(number, column, value)
        except IllegalCharacterError:
            raise InputError(f"{path}: {name} holds a control character") from None
        for column, heading in enumerate(rows[0] if rows else (), 1):
            sheet.cell(1, column).font = Font(bold=True)
            sheet.column_dimensions[get_column_letter(column)].width = min(
                max(len(str(heading)) + 3, 12), _WIDEST
            )
        sheet.freeze_panes = "A2"
    book.save(content := io.BytesIO())
    write_atomically(path, [content.getvalue()])


def _value(value: object) -> Any:
    if isinstance(value, float):  # Excel keeps 15 digits, and knows no infinity
        return (
            float(f"{value:.15g}")
            if math.isfinite(value)
            else None
            if value != value
            else str(value)
        )
    return value if value is None or isinstance(value, str | int) else str(value)
