"""The network's tables, from a YAML document or from DataFrames."""

from collections.abc import Mapping
from typing import Any

from pygasjl.errors import InputError, located
from pygasjl.io.decimal_marks import with_decimal_point
from pygasjl.io.files import File
from pygasjl.io.native.machines import read_machines
from pygasjl.io.native.schema import ARC_TABLES, COLUMN_OF_KEY, GAS, arc_schema
from pygasjl.io.records import read_record, read_rows
from pygasjl.io.units import Units, parse_number
from pygasjl.io.yaml_tree import as_list, as_mapping, as_text
from pygasjl.network.composition import composition_of
from pygasjl.network.decisions import Decision, DecisionGroup, Setting
from pygasjl.network.doubts import warn_of_free_supplies
from pygasjl.network.elements import Arcs, Demands, Nodes, Supplies, Terminals
from pygasjl.network.gas import Gas
from pygasjl.network.network import Network
from pygasjl.network.table import Column


def read_gas(given: Any, units: Units, base: Gas | None = None) -> Gas:
    """`given` says where it departs from `base`."""
    with located("gas"):
        record = dict(as_mapping(given, "it"))
        fractions = record.pop("composition", None)
        values = read_record(record, GAS, units)
        if fractions is not None:
            with located("composition"):
                shares = {name: _share(v) for name, v in as_mapping(fractions, "it").items()}
                values["composition"] = composition_of(shares)
    return (base or Gas()).changed(values)


def _share(given: Any) -> float:
    number, percent, rest = str(with_decimal_point(given)).partition("%")
    return parse_number(number + rest) / (100 if percent else 1)


def read_network(document: Mapping[str, Any], gas: Gas, units: Units, file: File | None) -> Network:
    def terminals(key: str, table: type[Terminals]) -> list[dict[str, Any]]:
        schema = {**table.schema(), "flow": Column("flow")}
        return [
            _terminal(key, row) for row in read_rows(document.get(key), key, schema, units, file)
        ]

    supplies = terminals("supplies", Supplies)
    network = Network(
        Nodes.from_rows(read_rows(document.get("nodes"), "nodes", Nodes.schema(), units, file)),
        Arcs.from_rows(read_arc_rows(document, units, file)),
        Supplies.from_rows(supplies),
        Demands.from_rows(terminals("demands", Demands)),
        gas,
        tuple(_group(g) for g in as_list(document.get("decision_groups"), "decision_groups")),
        read_machines(document.get("machines"), units),
    ).validated()
    warn_of_free_supplies(network.supplies, {row["id"] for row in supplies if "cost" in row})
    return network


def read_arc_rows(
    document: Mapping[str, Any], units: Units, file: File | None
) -> list[dict[str, Any]]:
    return [
        {"kind": kind} | {COLUMN_OF_KEY.get(name, name): value for name, value in row.items()}
        for key, kind in ARC_TABLES.items()
        for row in read_rows(document.get(key), key, arc_schema(kind), units, file)
    ]


def _terminal(table: str, row: dict[str, Any]) -> dict[str, Any]:
    """The id and the node stand in for each other, and `flow` fixes both limits."""
    if name := row.get("id", row.get("node")):
        row = {"id": name, "node": name} | row
    if "flow" not in row:
        return row
    if "flow_min" in row or "flow_max" in row:
        raise InputError(f"{table}, {name!r}: give either flow, or flow_min and flow_max")
    return row | {"flow_min": row["flow"], "flow_max": row["flow"]}


def _group(given: Any) -> DecisionGroup:
    group = as_mapping(given, "a decision group", ("id", "decisions"))
    name = as_text(group.get("id"), "a decision group's id")
    with located(f"decision group {name!r}"):
        return DecisionGroup(
            name, tuple(map(_decision, as_list(group.get("decisions"), "decisions")))
        )


def _decision(given: Any) -> Decision:
    decision = as_mapping(given, "a decision", ("id", "settings"))
    settings = []
    for arc, words in as_mapping(decision.get("settings"), "settings").items():
        with located(repr(arc)):
            state, _, direction = as_text(words, "its setting").partition(" ")
            settings.append(Setting(arc, state, direction.strip() or "any"))
    return Decision(as_text(decision.get("id"), "a decision's id"), tuple(settings))
