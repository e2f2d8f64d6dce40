"""A case from DataFrames."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pygasjl.errors import InputError, unknown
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
        if frame.columns.has_duplicates:
            raise InputError(
                f"{key}: column {frame.columns[frame.columns.duplicated()][0]!r} stands twice"
            )
        if key == "decision_groups":
            document[key] = _groups(frame)
        elif key in NETWORK_TABLES:
            document[key] = _records(frame)
        else:
            raise unknown("table", key, (*NETWORK_TABLES, "decision_groups"))
    # A pressure difference follows the unit of pressure unless it has its own.
    in_si = {
        quantity: si_unit(quantity) for quantity in QUANTITIES if quantity != "pressure_difference"
    }
    declared = Units({**in_si, **units})
    medium = read_gas(dict(gas), declared)
    network = read_network(document, medium, declared.for_gas(medium), None)
    return Case(name, network, {name: Loaded(Nomination.of(network, name))}, name)


def _records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """As usual in pandas, a missing value means "not given"."""
    if "id" not in (str(name).strip().lower() for name in frame.columns):
        frame = frame.assign(id=frame.index)
    given = frame.astype(object).where(frame.notna(), None)
    return [{str(key): value for key, value in row.items()} for row in given.to_dict("records")]


def _groups(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    groups: dict[str, dict[str, dict[str, str]]] = {}
    for row in _records(frame):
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
