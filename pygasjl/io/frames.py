"""A case from DataFrames."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.native.network import read_gas, read_network
from pygasjl.io.native.schema import NETWORK_TABLES
from pygasjl.io.text import as_name
from pygasjl.io.unit_names import QUANTITIES
from pygasjl.io.units import Units, si_unit
from pygasjl.network.case import Case, Loaded
from pygasjl.network.nomination import Nomination

if TYPE_CHECKING:
    import pandas as pd

_GROUP_COLUMNS = ("group", "decision", "arc", "state")


def case_from_frames(
    name: str,
    gas: Mapping[str, Any],
    units: Mapping[str, str],
    tables: Mapping[str, "pd.DataFrame"],
) -> Case:
    document: dict[str, Any] = {}
    for key, frame in tables.items():
        if not hasattr(frame, "columns"):
            raise InputError(f"{key} must be a DataFrame, not {type(frame).__name__}")
        with located(key):
            rows = frame_records(frame)
        if key == "decision_groups":
            document[key] = _groups(rows)
        elif key in NETWORK_TABLES:
            document[key] = rows
        else:
            raise unknown("table", key, (*NETWORK_TABLES, "decision_groups"))
    declared = in_si(units)
    medium = read_gas(dict(gas), declared)
    network = read_network(document, medium, declared.for_gas(medium), None)
    return Case(name, network, {name: Loaded(Nomination.of(network, name))}, name)


def in_si(but_for: Mapping[str, str]) -> Units:
    """A pressure difference follows the unit of pressure unless it has its own."""
    usual = {name: si_unit(name) for name in QUANTITIES if name != "pressure_difference"}
    return Units({**usual, **but_for})


def frame_records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """As usual in pandas, a missing value means "not given"."""
    if frame.columns.has_duplicates:
        raise InputError(f"column {frame.columns[frame.columns.duplicated()][0]!r} stands twice")
    if "id" not in (str(name).strip().lower() for name in frame.columns):
        frame = frame.assign(id=frame.index)
    given = frame.astype(object).where(frame.notna(), None)
    return [{str(key): value for key, value in row.items()} for row in given.to_dict("records")]


def _groups(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    groups: dict[str, dict[str, dict[str, str]]] = {}
    for row in rows:
        for key in row:
            if key not in (*_GROUP_COLUMNS, "direction", "id"):
                raise unknown("column of decision_groups", key, (*_GROUP_COLUMNS, "direction"))
        if any(row.get(key) is None for key in _GROUP_COLUMNS):
            raise InputError(f"decision_groups: every row needs {', '.join(_GROUP_COLUMNS)}")
        group, decision, arc = (as_name(row[key]) for key in ("group", "decision", "arc"))
        settings = groups.setdefault(group, {}).setdefault(decision, {})
        if arc in settings:
            raise InputError(f"decision_groups: decision {row['decision']!r} sets one arc twice")
        settings[arc] = f"{row['state']} {row.get('direction') or 'any'}"
    return [
        {"id": name, "decisions": [{"id": key, "settings": s} for key, s in decisions.items()]}
        for name, decisions in groups.items()
    ]
