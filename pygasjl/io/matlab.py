"""The part of MATLAB that matgas and MATPOWER files use: `name.field = value or table`.

Nothing is evaluated. A field that is computed is an error once it is needed, and any other
statement is refused at once, because it could change the data.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.text import decode
from pygasjl.io.units import parse_number
from pygasjl.notes import leave_out

Value: TypeAlias = float | str

_TOKEN = re.compile(
    r"""(?P<block>^[ \t]*%\{[ \t]*\n(?s:.*?)^[ \t]*%\}[ \t]*$)
    | (?P<comment>%.*)
    | (?P<space>\.\.\..*\n|[^\S\n]+|,)
    | (?P<text>'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*")
    | (?P<mark>[][{}=;\n])
    | (?P<numbers>(?:-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?[ \t]+){4,})  # most of a large file
    | (?P<word>(?:(?!\.\.\.)[^][{}=;,%\s])+)""",
    re.VERBOSE | re.MULTILINE,
)
_TARGET = re.compile(r"([A-Za-z]\w*)((?:\.[A-Za-z]\w*)*)")
_ARITHMETIC = re.compile(r"[*/^()']|\A[-+]\Z|\A(?!NA\Z)[A-Za-z][\w.]*\Z")
_CLOSING = {"[": "]", "{": "}"}
_ADVICE = (
    "the file computes its data, and only plain values are read. In MATLAB or Octave, save a "
    "MATPOWER case again with savecase('plain.m', loadcase(NAME)); in other files, write the values"
)


@dataclass(frozen=True)
class Matrix:
    """`header` holds the words of the comment line just above it."""

    header: tuple[str, ...] = ()
    rows: tuple[tuple[Value, ...], ...] = ()  # all of one length
    lines: tuple[int, ...] = ()  # by row
    is_named: bool = False  # the comment was marked `%column_names%`

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0


@dataclass(frozen=True)
class Struct:
    """The fields of the file's variable: `mgc` in matgas, `mpc` in MATPOWER."""

    scalars: dict[str, Value] = field(default_factory=dict)
    tables: dict[str, Matrix] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)  # why a field could not be read
    strays: list[str] = field(default_factory=list)  # fields of other variables

    def __len__(self) -> int:
        return len(self.scalars) + len(self.tables) + len(self.faults)

    def __contains__(self, name: str) -> bool:
        return name in self.scalars or name in self.tables or name in self.faults

    def account_for(self, used: Collection[str], harmless: Collection[str]) -> None:
        """Every field that is in neither is left out."""
        for name in self.faults:
            if name in used:
                raise InputError(self.faults[name])
        tables = [name for name, table in self.tables.items() if table.rows]
        for kind, names in (("table", tables), ("field", [*self.scalars, *self.faults])):
            leave_out(kind, (name for name in names if name not in used and name not in harmless))
        leave_out("field", self.strays, "it belongs to another variable; is the name misspelt?")


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_struct(file: File) -> Struct:
    """As with every parser, the caller's `located` names the file."""
    return parse_struct(decode(file.read(), has_names=False))  # elements go by number


def parse_struct(text: str) -> Struct:
    structs: dict[str, Struct] = defaultdict(Struct)
    plain: dict[str, int] = {}  # variables that are no structs, by line
    for comment, (target, *rest) in _statements(_tokens(re.sub(r"\r\n?", "\n", text) + "\n")):
        if target.text == "function" or (target.text in ("end", "return") and not rest):
            continue
        match, signs = _TARGET.fullmatch(target.text), [t for t in rest if t.text == "="]
        if not match or len(rest) < 2 or signs != rest[:1]:
            start = " ".join(token.text for token in (target, *rest[:4]))
            raise InputError(f"line {target.line}: cannot read {start[:60]!r}: {_ADVICE}")
        if not match[2]:
            plain[match[1]] = target.line
            continue
        struct, name = structs[match[1]], match[2][1:]
        if name in struct:
            raise InputError(f"line {target.line}: {target.text} is set twice")
        try:
            with located(target.text):
                _assign(struct, name, iter(rest[1:]), comment)
        except InputError as fault:
            struct.faults[name] = str(fault)
    if not structs:
        raise InputError(f"it holds no data of the form 'name.field = value'{_old_layout(plain)}")
    [(variable, _)] = Counter({name: len(s) for name, s in structs.items()}).most_common(1)
    if variable in plain:
        raise InputError(f"line {plain[variable]}: cannot read {variable!r}: {_ADVICE}")
    struct = structs.pop(variable)
    for owner, other in structs.items():
        struct.strays.extend(f"{owner}.{n}" for n in (*other.scalars, *other.tables, *other.faults))
    return struct


def _old_layout(plain: Collection[str]) -> str:
    remedy = "savecase('plain.m', loadcase(NAME)) saves it as version 2"
    return f"; it looks like MATPOWER's version 1, and {remedy}" if "bus" in plain else ""


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        if match.lastgroup not in ("space", "block"):
            yield _Token(str(match.lastgroup), match.group(), line)
        line += match.group().count("\n")


def _statements(tokens: Iterator[_Token]) -> Iterator[tuple[str, list[_Token]]]:
    """Each with the last comment between it and the statement before."""
    comment = ""
    statement: list[_Token] = []
    opened: list[_Token] = []
    for token in tokens:
        if token.kind == "comment":
            comment = comment if statement else token.text
            continue
        if token.kind == "mark":
            if token.text in _CLOSING:
                opened.append(token)
            elif opened and token.text == "=":
                break
            elif opened and token.text == _CLOSING[opened[-1].text]:
                opened.pop()
            elif not opened and token.text in ("\n", ";"):
                if statement:
                    yield comment, statement
                    comment, statement = "", []
                continue
        statement.append(token)
    if opened:
        raise InputError(
            f"{statement[0].text[:60]}: the table that opens on line {opened[0].line} "
            f"has no closing {_CLOSING[opened[0].text]}"
        )


def _assign(struct: Struct, name: str, tokens: Iterator[_Token], comment: str) -> None:
    first = next(tokens)
    value = _matrix(tokens, first, comment) if first.text in _CLOSING else _value(first)
    if extra := next(tokens, None):
        cause = f"line {extra.line}: unexpected {extra.text[:60]!r} after the value"
        raise InputError(cause + _advice(extra))
    if isinstance(value, Matrix):
        struct.tables[name] = value
    else:
        struct.scalars[name] = value


def _advice(token: _Token) -> str:
    return f"; perhaps {_ADVICE}" if _ARITHMETIC.search(token.text) else ""


def _value(token: _Token) -> Value:
    if token.kind == "text":
        quote = token.text[0]
        return token.text[1:-1].replace(2 * quote, quote)
    if token.text in ("true", "false"):
        return float(token.text == "true")
    if token.text in ("NaN", "nan"):
        return math.nan
    try:
        return parse_number(token.text)
    except InputError as error:
        raise InputError(f"line {token.line}: {error}{_advice(token)}") from None


def _matrix(tokens: Iterator[_Token], opening: _Token, comment: str) -> Matrix:
    closing = _CLOSING[opening.text]
    rows: list[tuple[Value, ...]] = []
    lines: list[int] = []
    row: list[Value] = []
    for token in tokens:
        if token.kind == "numbers":
            row += map(float, token.text.split())
        elif token.text not in ("\n", ";", closing):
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
            break
    words = comment.replace("%column_names%", "").lstrip("%").replace(",", " ").split()
    return Matrix(tuple(words), tuple(rows), tuple(lines), "%column_names%" in comment)
