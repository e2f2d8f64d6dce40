"""YAML as plain lists, mappings and text.

Every scalar stays text, so that ids such as `NO` and `007` survive; the schema decides later what
is a number. An empty or null value becomes None.
"""

from collections.abc import Collection, Iterator
from typing import Any

import yaml

from pygasjl.errors import InputError, unknown
from pygasjl.io.files import File
from pygasjl.io.text import read_text

MAX_DEPTH = 32
MAX_ALIASED_VALUES = 1_000_000
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_yaml(file: File) -> Any:
    text = read_text(file)
    try:
        events = yaml.parse(text, _Loader)
        composer = _Composer(events)
        documents = [
            composer.value(next(events), 0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f" on line {mark.line + 1}" if mark else ""
        cause = getattr(error, "problem", None) or str(error).splitlines()[0]
        near = text.split("\n")[max(0, mark.line - 1) : mark.line + 1] if mark else []
        for character, name in (("\t", "a tab"), ("\xa0", "a no-break space")):
            if any(character in line for line in near):
                cause += f" (there is {name}, where YAML needs plain spaces)"
        raise InputError(f"malformed YAML{where}: {cause}") from None
    if len(documents) != 1:
        raise InputError("it is empty" if not documents else "it holds more than one YAML document")
    return documents[0]


class _Composer:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}  # the value, and how many it expands to
        self._count = self._aliased = 0

    def value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if event.tag is not None:
            raise _at(event, f"YAML tags such as {event.tag} are not allowed")
        if depth > MAX_DEPTH:
            raise _at(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        before = self._count
        self._count += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in ("", "~", "null") else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, depth + 1) for item in self._members()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for event in self._members():
            key = self.value(event, depth)
            if not isinstance(key, str):
                raise _at(event, "a key must be text")
            if key in found:
                raise _at(event, f"duplicate key {key!r}")
            found[key] = self.value(next(self._events), depth)
        return {**as_mapping(found.pop("<<", None), "what << merges"), **found}

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise _at(event, f"the alias *{event.anchor} has no anchor before it")
        value, size = self._anchors[event.anchor]
        self._count += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            raise _at(
                event, f"aliases expand to more than the limit of {MAX_ALIASED_VALUES} values"
            )
        return value


def _at(event: Any, cause: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {cause}")


def as_mapping(value: Any, what: str, keys: Collection[str] | None = None) -> dict[str, Any]:
    """Nothing counts as an empty mapping. With `keys`, any other key is refused."""
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a mapping of keys to values")
    for key in value:
        if keys is not None and key not in keys:
            raise InputError(f"{what}: {unknown('key', key, keys)}")
    return value


def as_list(value: Any, what: str) -> list[Any]:
    if value is not None and not isinstance(value, list):
        raise InputError(f"{what} must be a list")
    return value or []


def as_text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(
            f"{what} is missing" if value is None else f"{what} must be a single value"
        )
    return value
