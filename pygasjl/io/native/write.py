"""Writing a native case. In YAML, numbers are SI with all their digits, so nothing is lost."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from pygasjl.io.files import WORKBOOKS, write_atomically
from pygasjl.io.native.machines import write_machines
from pygasjl.io.native.nominations import departures
from pygasjl.io.native.schema import ARC_TABLES, FORMAT, VERSION, records
from pygasjl.io.native.sections import SECTIONS
from pygasjl.io.native.sheets import OUTLINE, outline_sheet, split_sheets
from pygasjl.io.unit_names import QUANTITIES
from pygasjl.io.units import si_unit
from pygasjl.io.workbook_export import write_workbook
from pygasjl.network.case import Case
from pygasjl.network.decisions import DecisionGroup

_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def write_case(case: Case, nominations: Sequence[str], path: Path) -> None:
    if path.suffix.lower() not in WORKBOOKS:
        write_atomically(path, _chunks(case, _document(case), nominations))
        return
    sheets, rest = split_sheets(case, _document(case))
    if list(nominations) == [case.name] and not departures(
        case.network, case.nomination(case.name)
    ):
        nominations = []  # the tables say it all
    if nominations or rest.keys() > {"units"}:
        sheets[OUTLINE] = outline_sheet("".join(_chunks(case, rest, nominations)))
    write_workbook(path, sheets)


def _document(case: Case) -> dict[str, Any]:
    network = case.network
    supplies, priced = records(network.supplies), network.supplies.cost.any()
    document = {
        "format": FORMAT,
        "version": VERSION,
        "name": case.name,
        "not_modelled": list(case.not_modelled),
        "units": {quantity: si_unit(quantity) for quantity in QUANTITIES},
        "gas": network.gas.as_given(),
        "nodes": records(network.nodes),
        **{
            key: records(network.arcs.take(network.arcs.of_kind(kind)))
            for key, kind in ARC_TABLES.items()
        },
        "supplies": [{**row, "cost": row.get("cost", 0)} if priced else row for row in supplies],
        "demands": records(network.demands),
        "decision_groups": [_group(group) for group in network.groups],
        "machines": write_machines(network.machines) or [],
        **{key: SECTIONS[key].write_section(section) for key, section in case.sections.items()},
    }
    return {key: value for key, value in document.items() if value != []}


def _chunks(case: Case, document: Mapping[str, Any], nominations: Sequence[str]) -> Iterator[str]:
    network = case.network
    yield _dump(document)
    if nominations:
        yield "nominations:\n"
    for name in nominations:  # one at a time, since a case can have thousands
        yield textwrap.indent(_dump({name: departures(network, case.nomination(name))}), "  ")


def _group(group: DecisionGroup) -> dict[str, Any]:
    decisions = [
        {
            "id": d.id,
            "settings": {
                s.arc: f"{s.state} {s.direction}".removesuffix(" any") for s in d.settings
            },
        }
        for d in group.decisions
    ]
    return {"id": group.id, "decisions": decisions}


def _dump(document: Mapping[str, Any]) -> str:
    text: str = yaml.dump(
        document,
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=100,
    )
    return text
