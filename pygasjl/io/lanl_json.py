"""The JSON layout that GasSteadyOpt.jl reads: network, nominations, params, decision groups."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError, located, unknown
from pygasjl.io.files import File
from pygasjl.io.gaslib.decisions import make_setting
from pygasjl.io.text import as_name, read_json
from pygasjl.io.units import parse_coordinate, parse_number
from pygasjl.network.case import SLACK_NODES, Case
from pygasjl.network.decisions import Decision, DecisionGroup, Setting
from pygasjl.network.doubts import warn_of_free_supplies
from pygasjl.network.elements import ARC_COLUMNS, Arcs, Demands, Nodes, Supplies
from pygasjl.network.gas import AIR_MOLAR_MASS, Gas
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.notes import leave_out

_FILES = ("network.json", "nominations.json", "params.json", "decision_groups.json")
_PRESSURE = {"min_pressure": "pressure_min", "max_pressure": "pressure_max"}
_COORDINATES = {"x_coord": "x", "y_coord": "y"}
_NODE = {**_PRESSURE, "elevation": "height", **_COORDINATES}
_ARC = {
    **_PRESSURE,
    **{name: name for name in ("length", "diameter", "roughness", "drag", "pressure_loss")},
    "min_flow": "flow_min",
    "max_flow": "flow_max",
    "friction_factor": "friction",
    "min_pressure_differential": "differential_min",
    "max_pressure_differential": "differential_max",
    "min_c_ratio": "ratio_min",
    "max_c_ratio": "ratio_max",
    "min_inlet_pressure": "inlet_min",
    "max_outlet_pressure": "outlet_max",
    "internal_bypass_required": "bypass",
}
_ARC_LABELS = ("id", "name", "fr_node", "to_node", "fuel_node", "max_power")
_GROUP = ("decisions", "id", "name", "num_decisions")
_TABLES = ("nodes", "entries", "exits", *(f"{kind}s" for kind in ARC_COLUMNS))
#: By their first words. The last bears only on the compressors' power.
_PARAMETERS = ("Temperature", "Gas specific gravity", "units", "Specific heat capacity ratio")

#: For each table, the name of the element behind each numeric key.
_Keys = dict[str, dict[str, str]]


def read_lanl(network_file: File, source: str, companions: list[File]) -> Case:
    beside = {
        f.name.name.lower(): f for f in companions if f.name.parent == network_file.name.parent
    }
    for needed in ("params.json", "nominations.json"):
        if needed not in beside:
            raise InputError(f"{source}: {needed} is missing beside network.json")
    with located(source):
        misspelt = (n for n in beside if n not in _FILES and get_close_matches(n, _FILES, 1, 0.8))
        leave_out("file", misspelt, f"only {', '.join(_FILES)} are read")
    with located(str(beside["params.json"])):
        gas = _gas(_object(read_json(beside["params.json"]), "the file"))
    with located(str(network_file)):
        network, keys = _network(_object(read_json(network_file, _COORDINATES), "the file"), gas)
    if groups := beside.get("decision_groups.json"):
        with located(str(groups)):
            found = _groups(_object(read_json(groups), "the file"), keys)
            network = replace(network, groups=found).validated()
    file = beside["nominations.json"]
    with located(str(file)):
        nominations = _object(read_json(file), "the file")
    loaders = {
        name: _Loader(str(file), name, nominations[name], network, keys)
        for name in sorted(nominations)
    }
    name = network_file.name.parent.name or network_file.path.resolve().parent.name
    return Case(name, network, loaders, source, (SLACK_NODES,))


def _object(value: Any, what: str) -> dict[str, Any]:
    if value == []:
        return {}
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a JSON object")
    return value


def _only(record: dict[str, Any], known: Collection[str]) -> dict[str, Any]:
    """Without nulls, which stand for "not given"."""
    for key in record:
        if key not in known:
            raise unknown("key", key, known)
    return {key: value for key, value in record.items() if value is not None}


def _member(record: Mapping[str, Any], key: str) -> Any:
    if key not in record:
        raise InputError(f"{key} is missing")
    return record[key]


def _number(record: Mapping[str, Any], key: str) -> float:
    value = _member(record, key)
    with located(key):
        parse = parse_coordinate if key in _COORDINATES else parse_number
        return parse(int(value) if isinstance(value, bool) else value)


def _name(keys: _Keys, table: str, key: object) -> str:
    if as_name(key) not in keys[table]:
        raise unknown(f"key of {table}", as_name(key), keys[table])
    return keys[table][as_name(key)]


def _gas(document: dict[str, Any]) -> Gas:
    params = _object(_member(document, "params"), "params")

    def value(prefix: str) -> float:
        return _number(params, next((k for k in params if k.startswith(prefix)), prefix))

    if any(key.startswith("units") for key in params) and value("units") != 0:
        raise InputError("only SI units are read; units must be 0")
    leave_out("parameter", (key for key in params if not key.startswith(_PARAMETERS)))
    leave_out("key", (key for key in document if key != "params"))
    return Gas(value("Temperature"), value("Gas specific gravity") * AIR_MOLAR_MASS)


def _network(document: dict[str, Any], gas: Gas) -> tuple[Network, _Keys]:
    for table in document:
        if table not in _TABLES:
            raise unknown("table", table, _TABLES)
    keys: _Keys = {table: {} for table in _TABLES}
    rows: dict[str, list[dict[str, Any]]] = {table: [] for table in _TABLES}
    unread = []
    for table in _TABLES:
        records = _object(document.get(table) or {}, table)
        for key in sorted(records, key=lambda k: (len(k), k)):
            record = _object(records[key], f"{table} {key}")
            given = record.get("name")
            name = keys[table][key] = as_name(f"{table}_{key}" if given is None else given)
            with located(f"{table} {name!r}"):
                rows[table].append({"id": name, **_row(table, record, keys)})
            if record.get("max_power") is not None:
                unread.append("max_power of compressors")
    leave_out("", unread)
    network = Network(
        Nodes.from_rows(rows["nodes"]),
        Arcs.from_rows([row for kind in ARC_COLUMNS for row in rows[f"{kind}s"]]),
        Supplies.from_rows(rows["entries"]),
        Demands.from_rows(rows["exits"]),
        gas,
    )
    return network.validated(), keys


def _row(table: str, record: dict[str, Any], keys: _Keys) -> dict[str, Any]:
    if table in ("entries", "exits"):
        _only(record, ("id", "name", "node_id"))
        return {"node": _name(keys, "nodes", _member(record, "node_id")), "flow_max": 0.0}
    if table == "nodes":
        return _numbers(record, _NODE, ("id", "name"))
    kind = table.removesuffix("s")
    columns = {key: column for key, column in _ARC.items() if column in ARC_COLUMNS[kind]}
    return {
        "kind": kind,
        "from_node": _name(keys, "nodes", _member(record, "fr_node")),
        "to_node": _name(keys, "nodes", _member(record, "to_node")),
        **_numbers(record, columns, _ARC_LABELS),
    }


def _numbers(
    record: dict[str, Any], columns: Mapping[str, str], labels: tuple[str, ...]
) -> dict[str, float]:
    given = _only(record, (*columns, *labels))
    return {columns[key]: _number(given, key) for key in given if key in columns}


def _groups(document: dict[str, Any], keys: _Keys) -> tuple[DecisionGroup, ...]:
    groups = []
    leave_out("key", (key for key in document if key != "decision_groups"))
    for name, group in _object(_member(document, "decision_groups"), "decision_groups").items():
        with located(f"decision group {name!r}"):
            decisions = []
            leave_out("key", (k for k in _object(group, "it") if k not in _GROUP))
            for key, parts in _object(_member(_object(group, "it"), "decisions"), "it").items():
                if not isinstance(parts, list):
                    raise InputError(f"decision {key!r} must be a list")
                settings = [_setting(_object(part, "a setting"), keys) for part in parts]
                decisions.append(Decision(key, tuple(settings)))
            groups.append(DecisionGroup(name, tuple(decisions)))
    return tuple(groups)


def _setting(part: dict[str, Any], keys: _Keys) -> Setting:
    part = _only(part, ("component_type", "id", "name", "value", "mode", "flow_direction"))
    kind = str(_member(part, "component_type"))
    if kind not in ARC_COLUMNS:
        raise unknown("component_type", kind, ARC_COLUMNS)
    direction = as_name(part["flow_direction"]) if "flow_direction" in part else None
    arc = _name(keys, f"{kind}s", _member(part, "id"))
    return make_setting(arc, _number(part, "value") != 0, part.get("mode"), direction)


@dataclass(frozen=True)
class _Loader:
    file: str
    name: str
    document: Any
    network: Network
    keys: _Keys

    def __call__(self) -> Nomination:
        network = self.network
        with located(f"{self.file}: nomination {self.name!r}"):
            _only(_object(self.document, "it"), ("entry_nominations", "exit_nominations"))
            low, high, cost = self._side("entry", "entries", "injection", network.supplies)
            supplies = replace(
                network.supplies,
                flow_min=low,
                flow_max=high,
                cost=np.where(np.isnan(cost), 0, cost),
            )
            warn_of_free_supplies(supplies, set(supplies.id[~np.isnan(cost)]))
            # An exit's "cost" is a placeholder that GasSteadyOpt.jl does not use either.
            low, high, _ = self._side("exit", "exits", "withdrawal", network.demands)
            demands = replace(network.demands, flow_min=low, flow_max=high)
            base = Nomination.of(network, self.name)
            return replace(base, supplies=supplies, demands=demands).validated(network)

    def _side(self, role: str, table: str, flow: str, terminals: Supplies | Demands) -> Floats:
        """Rows: lower flow, upper flow and cost, which is NaN where a record lacks it."""
        values = np.zeros((3, len(terminals)))
        records = _object(_member(self.document, f"{role}_nominations"), role)
        for key, given in records.items():
            name = _name(self.keys, table, key)
            with located(f"{role} {name!r}"):
                columns = (f"min_{flow}", f"max_{flow}", "cost")
                record = _only(_object(given, "it"), columns)
                cost = _number(record, "cost") if "cost" in record else np.nan
                values[:, terminals.index(name)] = *(_number(record, c) for c in columns[:2]), cost
        return values
