"""Bytes to text, and strict JSON."""

import codecs
import json
import warnings
from typing import Any

from pygasjl.errors import InputError, InputWarning
from pygasjl.io.files import File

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


def decode(content: bytes, file: File, declared: str | None = None) -> str:
    encoding = marked_encoding(content) or declared
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"not valid {encoding} ({error}); save it as UTF-8") from None
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError("neither UTF-8 nor Windows-1252 text; save it as UTF-8") from None
    warnings.warn(f"{file}: not UTF-8, so read as Windows-1252", InputWarning, stacklevel=2)
    return text


def read_text(file: File) -> str:
    return decode(file.read(), file)


def read_json(file: File) -> Any:
    """JSON without repeated keys or NaN."""
    text = read_text(file)
    try:
        return json.loads(text, object_pairs_hook=_unique_keys)
    except InputError:
        raise
    except RecursionError:
        raise InputError("malformed JSON: nested too deeply") from None
    except ValueError as error:
        raise InputError(f"malformed JSON: {error}") from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"duplicate key {key!r}")
        if value != value:
            owner = dict(pairs).get("name")
            raise InputError(f"{f'{owner!r}: ' if owner else ''}{key} is NaN, not a number")
        mapping[key] = value
    return mapping
