"""A study file: several cases, each solved by several methods at several scalings."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, get_args, get_origin

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.records import read_value
from pygasjl.io.text import read_text
from pygasjl.io.units import Units, parse_number
from pygasjl.io.yaml_tree import as_mapping, as_text, read_yaml
from pygasjl.network.table import FLAG
from pygasjl.solving.problem import Problem

FORMAT, VERSION = "pygasjl-study", 1

#: The lists whose product is the study, by the option of `batch` that each varies.
AXES = {"method": "methods", "supply_scale": "supply_scales", "demand_scale": "demand_scales"}
_SHARED = ("nominations", "options", *AXES.values())


@dataclass(frozen=True)
class StudyCase:
    name: str
    path: Path
    nominations: list[str] | None
    options: dict[str, Any]
    axes: dict[str, list[Any]]  # by option


def is_study(path: Path) -> bool:
    """Without parsing, since a case in YAML can be large."""
    if path.suffix.lower() not in (".yaml", ".yml") or not path.is_file():
        return False
    with located(str(path)):
        return bool(re.search(rf"format\W+{FORMAT}", read_text(File(path))))


def problem_of(path: Path) -> str | None:
    """The one that a study names."""
    if not is_study(path):
        return None
    with located(str(path)):
        given = as_mapping(read_yaml(File(path)), "top level").get("problem")
        return None if given is None else as_text(given, "problem")


def read_study(path: Path, problem: Problem) -> list[StudyCase]:
    file = File(path)
    with located(str(path)):
        keys = ("format", "version", "description", "problem", "cases", *_SHARED)
        document = as_mapping(read_yaml(file), "top level", keys)
        if as_text(document.get("version"), "version") != str(VERSION):
            raise InputError(
                f"format version {document['version']} is not known to this release of pygasjl"
            )
        cases = [_case(given, document, file, problem) for given in _several(document.get("cases"))]
        if not cases:
            raise InputError("cases is missing")
        names = [case.name for case in cases]
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"two cases are called {name!r}; give each a name")
        return cases


def _several(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [] if given is None else [given]


def _case(given: Any, document: dict[str, Any], file: File, problem: Problem) -> StudyCase:
    """What a case says takes the place of what the study says."""
    own = as_mapping(
        {"path": given} if isinstance(given, str) else given, "a case", ("path", "name", *_SHARED)
    )
    source = file.sibling(as_text(own.get("path"), "a case's path"))
    name = as_text(own.get("name") or source.name.stem, "a case's name")
    with located(f"case {name!r}"):
        said = document | own
        known = [key for key in problem.flags if key not in AXES]
        options = {
            key: _option(key, problem.types[key], value, file)
            for part in (document, own)
            for key, value in as_mapping(part.get("options"), "options", known).items()
            if value is not None
        }
        axes = {
            option: _values(said, key, str if option == "method" else parse_number)
            for option, key in AXES.items()
            if key in said
        }
        nominations = _values(said, "nominations", str) if "nominations" in said else None
    return StudyCase(name, source.path, nominations, options, axes)


def _values(said: dict[str, Any], key: str, read: Callable[[str], Any]) -> list[Any]:
    with located(key):
        values = [read(as_text(value, "each entry")) for value in _several(said[key])]
        if not values:
            raise InputError("the list is empty")
        return list(dict.fromkeys(values))


def _option(key: str, kind: Any, value: Any, file: File) -> Any:
    """As the Python function takes it, whose type for it is `kind`."""
    kinds = {form for each in (kind, *get_args(kind)) for form in (each, get_origin(each))}
    with located(key):
        if key == "solver_options":
            return {name: _typed(as_text(v, name)) for name, v in as_mapping(value, "it").items()}
        if key == "out_of_service":
            return sorted(as_text(name, "each entry") for name in _several(value))
        if isinstance(value, dict) and Mapping in kinds:
            return {name: parse_number(number) for name, number in value.items()}
        if isinstance(value, list) and {Sequence, tuple} & kinds:
            return [parse_number(as_text(number, "each entry")) for number in value]
        if PathLike in kinds:
            return file.sibling(as_text(value, "it")).path
        if bool in kinds:
            return read_value(value, FLAG, Units())
        if int in kinds:
            return _typed(as_text(value, "it"))
        return parse_number(value) if float in kinds else as_text(value, "it")


def _typed(text: str) -> object:
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return int(text) if text.lstrip("+-").isdecimal() else parse_number(text)
    except InputError:
        return text
