"""Decimal commas and grouped digits in CSV cells. `1,234` is never guessed at."""

import re
from collections.abc import Iterable

from pygasjl.errors import InputError

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
_DECIMAL = re.compile(r"[-+]?\d*([.,])\d+([eE][-+]?\d+)?(?=\Z|\s)")
_SURE = {
    mark: re.compile(rf"(?m)^(?!{_EITHER.pattern}){_DECIMAL.pattern.replace('.,', mark)}")
    for mark in ".,"
}
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'\s])\d{3}(\1\d{3})*(?!\1\d)([.,]\d+)?(?![\d.,eE])")


class Cell(str):
    """Text from a CSV file. `mark` is the file's decimal mark, if the file shows one."""

    __slots__ = ("mark",)
    mark: str

    @classmethod
    def of(cls, text: str, mark: str) -> str:
        cell = cls(text)
        cell.mark = mark
        return cell


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The mark of the numbers that can be read only one way; empty if that does not settle it."""
    text = "\n".join(cells)
    marks = {mark for mark, number in _SURE.items() if mark in text and number.search(text)}
    if delimiter != ";" and "," not in marks:
        return "."
    return marks.pop() if len(marks) == 1 else ""


def with_decimal_point(value: object) -> object:
    """A cell's number as Python writes it; any other value as it is."""
    if not isinstance(value, Cell):
        if isinstance(value, str) and re.match(r"[-+]?\d+,\d", value):
            raise InputError(f"{value!r:.60} has a comma; write numbers as in 1234.5")
        return value
    if either := _EITHER.match(value):
        if either[1] != value.mark:
            whole, point = either[0].replace(either[1], ""), either[0].replace(",", ".")
            raise InputError(
                f"{either[0]} may mean {whole} or {point} in this file; "
                f"write {whole} or {either[0]}0"
            )
    elif grouped := _GROUPED.match(value):
        return (grouped[0].replace(grouped[1], "") + value[grouped.end() :]).replace(",", ".")
    return value.replace(",", ".") if _DECIMAL.match(value) else value
