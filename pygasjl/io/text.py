"""Bytes to text, and strict JSON."""

import codecs
import json
import re
import unicodedata
from collections.abc import Collection
from functools import partial
from typing import Any

from pygasjl.errors import InputError
from pygasjl.io.files import File
from pygasjl.notes import warn

_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(content: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return None


def decode(content: bytes, declared: str | None = None, has_names: bool = True) -> str:
    """With accents composed, so that a name matches whichever system typed it.

    Where the text `has_names` that are used, an undeclared code page must be a western one.
    """
    encoding = marked_encoding(content) or declared
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"not valid {encoding} ({error}); save it as UTF-8") from None
        text = _as_western(content) if has_names else content.decode("cp1252", "replace")
    if "\0" in text:
        raise InputError("it is not a text file (it holds zero bytes)")
    return unicodedata.normalize("NFC", text)


def _as_western(content: bytes) -> str:
    """Windows-1252, if the text looks like it: one or two accented letters at a time.

    Only names can come out wrong, since numbers and keys are the same in every code page.
    """
    if content.startswith(b"PK\3\4") or b"\0" in content:
        raise InputError("it is not a text file; a workbook's name must end in .xlsx")
    for run in re.finditer(rb"[\x80-\xff]+", content):
        letters = run[0].decode("cp1252", "replace")
        is_utf8 = "\ufffd" not in run[0].decode("utf-8", "replace")
        is_pair = len(letters) == 2 and letters.isalpha()
        if is_utf8 or "\ufffd" in letters or not (len(letters) == 1 or is_pair):
            line = content.count(b"\n", 0, run.start()) + 1
            raise InputError(
                f"not UTF-8, and line {line} does not read as Windows-1252; save it as UTF-8"
            )
    warn("not UTF-8, so read as Windows-1252")
    return content.decode("cp1252")


def as_name(value: object) -> str:
    """Text that is safe to print, and equal to the same name in any other file."""
    # DataFrames and JSON tools turn whole numbers into floats.
    name = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    if _UNPRINTABLE.search(name):
        raise InputError(f"{name!r:.60} holds a control character")
    return unicodedata.normalize("NFC", name)


def read_text(file: File) -> str:
    return decode(file.read())


def read_json(file: File, may_be_nan: Collection[str] = ()) -> Any:
    """JSON without repeated keys, and without NaN except under those keys."""
    text = read_text(file)
    if not text.strip():
        raise InputError("it is empty")
    try:
        return json.loads(text, object_pairs_hook=partial(_unique_keys, may_be_nan))
    except InputError:
        raise
    except RecursionError:
        raise InputError("malformed JSON: nested too deeply") from None
    except ValueError as error:
        raise InputError(f"malformed JSON: {error}") from None


def _unique_keys(may_be_nan: Collection[str], pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"duplicate key {key!r}")
        if value != value and key not in may_be_nan:
            owner = dict(pairs).get("name")
            raise InputError(f"{f'{owner!r}: ' if owner else ''}{key} is NaN, not a number")
        mapping[key] = value
    return mapping
