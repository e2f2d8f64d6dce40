"""Reading a native case."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Any

from pygasjl.errors import InputError, located
from pygasjl.io.files import WORKBOOKS, File
from pygasjl.io.native.network import read_gas, read_network
from pygasjl.io.native.nominations import NominationLoader
from pygasjl.io.native.schema import FORMAT, NETWORK_TABLES, VERSION
from pygasjl.io.native.sections import SECTIONS
from pygasjl.io.native.sheets import workbook_document
from pygasjl.io.scenarios import read_scenarios
from pygasjl.io.units import Units
from pygasjl.io.yaml_tree import as_list, as_mapping, as_text, read_yaml
from pygasjl.network.case import Case, Loaded
from pygasjl.network.nomination import Nomination
from pygasjl.notes import leave_out

_IS_BORROWING = ContextVar("is_borrowing", default=False)
_OWN_NETWORK = ("gas", *NETWORK_TABLES, "decision_groups", "machines")
_KEYS = (
    "format",
    "version",
    "name",
    "description",
    "units",
    "not_modelled",
    "network",
    "nominations",
)


def read_case(file: File, read_any: Callable[[File], Case]) -> Case:
    """`read_any` is for a network that lies in another file, of any format."""
    with located(str(file)):
        document = _document(file)
        name = as_text(document.get("name") or file.name.stem, "name")
        declared = as_mapping(document.get("units"), "units")
        with located("units"):
            units = Units({key: as_text(unit, key) for key, unit in declared.items()})
        case = (
            _borrowed(document, file, read_any)
            if "network" in document
            else _own(document, name, units, file)
        )
        units = units.for_gas(case.network.gas)
        loaders = _nominations(document.get("nominations"), case, units, file)
        sections = dict(case.sections)
        for key in SECTIONS:
            if key in document:
                with located(key):
                    sections[key] = SECTIONS[key].read_section(
                        document[key], case.network, sections, units, file
                    )
        notes = [
            as_text(n, "a note") for n in as_list(document.get("not_modelled"), "not_modelled")
        ]
        not_modelled = (*case.not_modelled, *notes)
        case = Case(name, case.network, loaders or case.loaders, str(file), not_modelled, sections)
        leave_out("", (note for note in case.left_out if note in notes))
        return case


def _nominations(
    given: Any, case: Case, units: Units, file: File
) -> Mapping[str, Callable[[], Nomination]]:
    """By name, or as a table of scenarios."""
    if isinstance(given, str):
        base = case.nomination() if len(case.loaders) == 1 else Nomination.of(case.network, "")
        return read_scenarios(file.sibling(given), base, case.network, units)
    return {
        key: NominationLoader(str(file), key, departures, case.network, units)
        for key, departures in as_mapping(given, "nominations").items()
    }


def _document(file: File) -> dict[str, Any]:
    document = workbook_document(file) if file.suffix in WORKBOOKS else read_yaml(file)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(
            f"not a case file: it must have the lines 'format: {FORMAT}' and 'version: {VERSION}'"
        )
    if as_text(document.get("version"), "version") != str(VERSION):
        raise InputError(
            f"format version {document['version']} is not known to this release of pygasjl"
        )
    return as_mapping(document, "top level", (*_KEYS, *_OWN_NETWORK, *SECTIONS))


def _own(document: Mapping[str, Any], name: str, units: Units, file: File) -> Case:
    gas = read_gas(document.get("gas"), units)
    network = read_network(document, gas, units.for_gas(gas), file)
    return Case(name, network, {name: Loaded(Nomination.of(network, name))}, str(file))


def _borrowed(document: Mapping[str, Any], file: File, read_any: Callable[[File], Case]) -> Case:
    """The case in another file, of any format, that this one adds sections or nominations to."""
    for key in _OWN_NETWORK:
        if key in document:
            raise InputError(f"{key} cannot be given together with a network from another file")
    other = file.sibling(as_text(document["network"], "network"))
    if _IS_BORROWING.get():  # which also ends a file that names itself, or its own folder
        raise InputError("a file that is named as a network must hold the network itself")
    token = _IS_BORROWING.set(True)
    try:
        return read_any(other)
    finally:
        _IS_BORROWING.reset(token)
