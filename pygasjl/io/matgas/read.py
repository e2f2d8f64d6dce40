"""A matgas file as a case with one nomination, named after the file.

The format numbers each table on its own. A junction keeps its number as its id; every other
element is called `TABLE_NUMBER`, as in `pipe_3`, `ne_pipe_3` or `delivery_3`.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.matgas import elements
from pygasjl.io.matgas.columns import HARMLESS_FIELDS, SCALARS, STANDARD_COLUMNS
from pygasjl.io.matgas.elements import Record
from pygasjl.io.matgas.scalars import Scales, gas_of, scales_of
from pygasjl.io.matgas.tables import rows_of
from pygasjl.io.matlab import Struct, read_struct
from pygasjl.io.rows import Changes, Row
from pygasjl.network.case import Case, Loaded
from pygasjl.network.decisions import Decision, DecisionGroup, Setting
from pygasjl.network.doubts import warn_of_free_supplies
from pygasjl.network.elements import Arcs, Demands, Nodes, Supplies
from pygasjl.network.machines import EXPONENT
from pygasjl.network.network import Network
from pygasjl.network.nomination import Nomination
from pygasjl.notes import is_first_edition, leave_out, some, warn

_HEAT_RATIO = "specific_heat_capacity_ratio"
_FOR_A_GRID = (
    "; it looks like a MATPOWER file. To dispatch it, name it in a native case, "
    "as in 'power: {grid: FILE.m}', beside a gas network or a single gas node"
)


def read_case(file: File, changes: Changes | None = None) -> Case:
    with located(str(file)):
        struct = read_struct(file)
        if "junction" not in struct:
            hint = _FOR_A_GRID if "bus" in struct else ""
            raise InputError(f"it has no junction table, so it is not a matgas case{hint}")
        used = {*STANDARD_COLUMNS, *(f"{table}_data" for table in STANDARD_COLUMNS), *SCALARS}
        only_cost = ["economic_weighting"] * (struct.scalars.get("economic_weighting") == 1)
        struct.account_for(used, (*HARMLESS_FIELDS, _HEAT_RATIO, *only_cost))
        if "junction" not in struct.tables:
            raise InputError("junction must be a table")
        network = _network(struct, changes or Changes())
        _check_heat_ratio(struct, network)
    name = file.name.stem
    return Case(name, network, {name: Loaded(Nomination.of(network, name))}, str(file))


def element_id(table: str, number: int | str) -> str:
    return str(number) if table == "junction" else f"{table}_{number}"


def _check_heat_ratio(struct: Struct, network: Network) -> None:
    """It matters only to a limit on power."""
    given, own = struct.scalars.get(_HEAT_RATIO), 1 / (1 - EXPONENT)
    differs = isinstance(given, float) and not math.isclose(given, own, rel_tol=0.01)
    if differs and np.isfinite(network.arcs.power_max).any():
        leave_out("field", [_HEAT_RATIO], f"power_max is held with {own:g}")


def _network(struct: Struct, changes: Changes) -> Network:
    scalars = Row(struct.scalars)
    gas, scales = gas_of(scalars), scales_of(scalars)
    rows = {table: rows_of(struct, table, changes) for table in STANDARD_COLUMNS}
    removed = {key for key, row in rows["junction"] if row.values.get("status") == 0}

    def read(
        tables: Iterable[str], convert: Callable[[str, Row, Scales], Record | None]
    ) -> list[Record]:
        records = []
        for table in tables:
            for key, row in rows[table]:
                with located(f"{table} {key}"):
                    record = convert(table, row, scales) if row.code("status", (0, 1), 1) else None
                # A junction out of service takes with it whatever is attached to it.
                if record and not removed & {
                    record.get(e) for e in ("node", "from_node", "to_node")
                }:
                    records.append({"id": element_id(table, key), **record})
        return records

    nodes = read(["junction"], lambda _, row, scales: elements.node(row, scales))
    arcs = read(elements.ARC_KINDS, elements.arc)
    supplies = read(["receipt", "transfer"], elements.supply)
    demands = read(["delivery", "transfer"], elements.demand)
    terminals = ((t, key, row) for t in ("receipt", "delivery", "transfer") for key, row in rows[t])
    if above := [f"{t} {key}" for t, key, row in terminals if elements.is_above_capacity(t, row)]:
        warn(f"{some(above)}: its nominal flow, which holds, is above its own maximum")
    groups = () if is_first_edition() else _one_way_at_a_time(nodes, arcs, supplies, demands)
    network = Network(
        Nodes.from_rows(nodes),
        Arcs.from_rows(arcs),
        Supplies.from_rows(supplies),
        Demands.from_rows(demands),
        gas,
        groups,
    ).validated()
    warn_of_free_supplies(network.supplies, {row["id"] for row in supplies if "cost" in row})
    return network


def _one_way_at_a_time(
    nodes: list[Record], arcs: list[Record], supplies: list[Record], demands: list[Record]
) -> tuple[DecisionGroup, ...]:
    """A transfer has one signed flow, but a price for each sign.

    So each half of one that can do both moves behind a valve of its own, and only one is open.
    """
    junctions, selling = {node["id"]: node for node in nodes}, {s["id"]: s for s in supplies}
    groups = []
    for demand in demands:
        name, junction = demand["id"], demand["node"]
        if name not in selling or demand["flow_max"] <= 0 or junction not in junctions:
            continue
        inward, outward = f"{name}_in", f"{name}_out"
        selling[name]["node"], demand["node"] = inward, outward
        nodes += [{**junctions[junction], "id": half} for half in (inward, outward)]
        arcs += [
            {"id": half, "kind": "valve", "from_node": start, "to_node": end, "flow_min": 0.0}
            for half, start, end in ((inward, inward, junction), (outward, junction, outward))
        ]
        decisions = (
            Decision(word, (Setting(opened, "open", "any"), Setting(shut, "closed", "any")))
            for word, opened, shut in (("inject", inward, outward), ("withdraw", outward, inward))
        )
        groups.append(DecisionGroup(name, tuple(decisions)))
    return tuple(groups)
