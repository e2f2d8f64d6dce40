"""What `Case.edit` is given, read against the tables of the native format."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from math import inf, nan
from numbers import Real
from typing import Any

from pygasjl.errors import InputError, located, unknown
from pygasjl.io.case_tables import editable_tables
from pygasjl.io.frames import frame_records, in_si
from pygasjl.io.native.network import read_gas
from pygasjl.io.native.schema import ARC_TABLES, COLUMN_OF_KEY, KEY_OF_COLUMN, arc_schema
from pygasjl.io.plain_units import factor_of
from pygasjl.io.records import read_record
from pygasjl.io.text import as_name
from pygasjl.io.units import PRICE, Units
from pygasjl.network.case import Case
from pygasjl.network.edit import Changes, NewGas, edited, with_new_gas, without
from pygasjl.network.elements import Terminals
from pygasjl.network.gas import Gas
from pygasjl.network.network import Network
from pygasjl.network.outage import elements_named
from pygasjl.network.table import GAS_PRICE, Column, Table
from pygasjl.notes import warn


def changed_case(
    case: Case, tables: Mapping[str, Any], gas: Mapping[str, Any] | None, out_of_service: object
) -> Case:
    if gas is not None:
        case = with_new_gas(case, _GasChange(gas, case.units))
    known, given = editable_tables(case), {}
    for key, rows in tables.items():
        if key not in known:
            raise unknown("table", key, (*known, "gas", "out_of_service"))
        with located(key):
            given[key] = _by_id(rows)
            for name, record in given[key].items() if isinstance(rows, Mapping) else ():
                with located(repr(name)):
                    _warn_of_bare_numbers(record, _schema(key, known[key]), case.units)
    if given:
        for_gas = partial(_changes, given, {key: known[key] for key in given})
        _require_sense(for_gas(case.network.gas), case.network)
        case = edited(case, for_gas)
    return without(case, elements_named(case.network, out_of_service))


def _changes(given: Changes, tables: Mapping[str, Table], gas: Gas) -> Changes:
    units = in_si({}).for_gas(gas)
    changes: dict[str, dict[str, dict[str, Any]]] = {}
    for key, table in tables.items():
        rows = changes.setdefault("arcs" if key in ARC_TABLES else key, {})
        with located(key):
            for name, record in given[key].items():
                with located(repr(name)):
                    values = _values(key, table, record, units)
                _require_known_or_whole(key, table, name, values)
                if name in rows:
                    raise InputError(f"another arc has the id {name!r}")
                rows[name] = values | ({"kind": ARC_TABLES[key]} if key in ARC_TABLES else {})
    return changes


def _require_sense(changes: Changes, network: Network) -> None:
    arcs = changes.get("arcs", {})
    for name in arcs.keys() & network.arcs.position:
        if network.arcs.kind[row := network.arcs.index(name)] != arcs[name]["kind"]:
            raise InputError(f"{network.arcs.label(row)} cannot become another kind of arc")
    ends = {values.get(end) for values in arcs.values() for end in COLUMN_OF_KEY.values()}
    for name in changes.get("nodes", {}).keys() - ends:
        network.nodes.index(name)  # a new one that no arc reaches is a misspelling


def _by_id(given: Any) -> dict[str, Mapping[str, Any]]:
    if hasattr(given, "columns"):
        records = frame_records(given)
        key = next((key for row in records for key in row if key.strip().lower() == "id"), "id")
        pairs = [(row.pop(key), row) for row in records]
    elif isinstance(given, Mapping) and all(isinstance(row, Mapping) for row in given.values()):
        pairs = [(name, dict(row)) for name, row in given.items()]
    else:
        raise InputError("give a DataFrame, or the columns by id, as in {'id': {'column': value}}")
    rows: dict[str, Mapping[str, Any]] = {}
    for name, row in pairs:
        if rows.setdefault(as_name(name), row) is not row:
            raise InputError(f"{name!r}: duplicate id")
    return rows


def _schema(key: str, table: Table) -> dict[str, Column]:
    own = {KEY_OF_COLUMN.get(name, name): column for name, column in table.schema().items()}
    schema = arc_schema(ARC_TABLES[key]) if key in ARC_TABLES else own
    schema |= {"flow": Column("flow")} if isinstance(table, Terminals) else {}
    return {name: column for name, column in schema.items() if name != "id"}


def _values(key: str, table: Table, record: Mapping[str, Any], units: Units) -> dict[str, Any]:
    given = {str(column): value for column, value in record.items()}
    read = read_record(given, _schema(key, table), units)
    values = {COLUMN_OF_KEY.get(column, column): value for column, value in read.items()}
    if "flow" in values:
        if values.keys() & {"flow_min", "flow_max"}:
            raise InputError("give either flow, or flow_min and flow_max")
        values["flow_min"] = values["flow_max"] = values.pop("flow")
    if "roughness" in values:  # a friction factor would go before it
        values.setdefault("friction", nan)
    return values


def _require_known_or_whole(key: str, table: Table, name: str, values: Mapping[str, Any]) -> None:
    required = {column for column, spec in table.schema().items() if spec.default is None}
    if name not in table.position and (lacking := required - {"id", "kind", *values}):
        what = ARC_TABLES.get(key, table.element).replace("_", " ")
        needs = ", ".join(sorted(KEY_OF_COLUMN.get(column, column) for column in lacking))
        raise InputError(f"{unknown(what, name, table.position)} (a new one needs {needs})")


def _warn_of_bare_numbers(
    record: Mapping[str, Any], schema: Mapping[str, Column], own: Mapping[str, str]
) -> None:
    """Whoever wrote a case in km or barg may well think in them here too."""
    si = {**in_si({}).declared, PRICE: "per kg/s"}
    for name, value in record.items():
        if name in schema and isinstance(value, Real) and 0 < abs(float(value)) < inf:
            quantity = schema[name].quantity.removesuffix("_difference").replace(GAS_PRICE, PRICE)
            if quantity in own and own[quantity] != si.get(quantity):
                warn(
                    f"{name}: {value} is taken as {value} {si[quantity]}, not {own[quantity]}; "
                    f"write '{value} {own[quantity]}' if that is meant"
                )


@dataclass(frozen=True)
class _GasChange:
    """Flows and prices keep their figures in the case's own units, as if its file were edited."""

    given: Mapping[str, Any]
    own: Mapping[str, str]

    def __call__(self, old: Gas) -> NewGas:
        new = read_gas(dict(self.given), in_si({}), old)
        before, after = (Units().for_gas(gas) for gas in (old, new))
        flow, price = self.own.get("flow", "kg/s"), self.own.get(PRICE, "per kg")
        with located("gas"):
            return NewGas(
                new,
                after.unit(flow, "flow").size / before.unit(flow, "flow").size,
                factor_of(price, GAS_PRICE, after) / factor_of(price, GAS_PRICE, before),
            )
