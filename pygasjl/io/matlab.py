"""The part of MATLAB that matgas and MATPOWER files use: `name.field = value or table`.

Nothing is evaluated. Any other statement is refused, because it could change the data.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.text import read_text
from pygasjl.io.units import parse_number

Value: TypeAlias = float | str

_TOKEN = re.compile(
    r"""(?P<block>^[ \t]*%\{[ \t]*\n(?s:.*?)^[ \t]*%\}[ \t]*$)
    | (?P<comment>%.*)
    | (?P<space>\.\.\..*\n|[^\S\n]+|,)
    | (?P<text>'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*")
    | (?P<mark>[][{}=;\n])
    | (?P<word>(?:(?!\.\.\.)[^][{}=;,%\s])+)""",
    re.VERBOSE | re.MULTILINE,
)
_FIELD = re.compile(r"([A-Za-z]\w*)\.([A-Za-z]\w*)")
_CLOSING = {"[": "]", "{": "}"}


@dataclass(frozen=True)
class Matrix:
    """`header` holds the words of the comment line just above it, less any `%column_names%`."""

    header: tuple[str, ...]
    rows: tuple[tuple[Value, ...], ...]  # all of one length
    lines: tuple[int, ...]  # by row


@dataclass(frozen=True)
class Struct:
    """`variable` is what the fields belong to: `mgc` in matgas, `mpc` in MATPOWER."""

    variable: str
    scalars: dict[str, Value]
    tables: dict[str, Matrix]


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_struct(file: File) -> Struct:
    """As with every parser, the caller's `located` names the file."""
    return parse_struct(read_text(file))


def parse_struct(text: str) -> Struct:
    tokens = _tokens(re.sub(r"\r\n?", "\n", text) + "\n")
    variable, comment = "", ""
    scalars: dict[str, Value] = {}
    tables: dict[str, Matrix] = {}
    for token in tokens:
        if token.kind == "comment":
            comment = token.text
        elif token.text == "function":
            next(t for t in tokens if t.text == "\n")
        elif token.text not in ("\n", ";", "end", "return"):
            owner, name = _assigned(token, next(tokens))
            variable = variable or owner
            if owner != variable or name in scalars or name in tables:
                cause = "is set twice" if owner == variable else f"is not a field of {variable}"
                raise InputError(f"line {token.line}: {token.text} {cause}")
            with located(token.text):
                first = next(tokens)
                if first.text in _CLOSING:
                    tables[name] = _matrix(tokens, first, comment)
                else:
                    scalars[name] = _value(first)
                _end_statement(next(tokens))
            comment = ""
    if not variable:
        raise InputError("it holds no data")
    return Struct(variable, scalars, tables)


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        if match.lastgroup not in ("space", "block"):
            yield _Token(str(match.lastgroup), match.group(), line)
        line += match.group().count("\n")
    yield from [_Token("mark", "\n", line)] * 3  # a statement that is cut short still ends


def _assigned(target: _Token, sign: _Token) -> tuple[str, str]:
    match = _FIELD.fullmatch(target.text)
    if not match or sign.text != "=":
        raise InputError(
            f"line {target.line}: cannot read {target.text[:60]!r}; "
            "only statements like 'name.field = value' are understood"
        )
    return match[1], match[2]


def _end_statement(token: _Token) -> None:
    if token.kind != "comment" and token.text not in ("\n", ";"):
        raise InputError(f"line {token.line}: unexpected {token.text[:60]!r} after the value")


def _value(token: _Token) -> Value:
    if token.kind == "text":
        quote = token.text[0]
        return token.text[1:-1].replace(2 * quote, quote)
    if token.text in ("true", "false"):
        return float(token.text == "true")
    with located(f"line {token.line}"):
        return parse_number(token.text)


def _matrix(tokens: Iterator[_Token], opening: _Token, comment: str) -> Matrix:
    closing = _CLOSING[opening.text]
    rows: list[tuple[Value, ...]] = []
    lines: list[int] = []
    row: list[Value] = []
    for token in tokens:
        if token.text not in ("\n", ";", closing):
            if _FIELD.fullmatch(token.text):
                break
            if token.kind != "comment":
                row.append(_value(token))
        elif row:
            if rows and len(row) != len(rows[0]):
                raise InputError(
                    f"line {token.line} has {len(row)} values, "
                    f"but line {lines[0]} has {len(rows[0])}"
                )
            rows.append(tuple(row))
            lines.append(token.line)
            row = []
        if token.text == closing:
            words = comment.replace("%column_names%", "").lstrip("%").replace(",", " ").split()
            return Matrix(tuple(words), tuple(rows), tuple(lines))
    raise InputError(f"the table that opens on line {opening.line} has no closing {closing}")
