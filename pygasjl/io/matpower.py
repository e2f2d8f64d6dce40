"""A MATPOWER case file as a power grid.

A bus keeps its number as its id. Other elements are numbered by row, as `gen_3`, `branch_3`,
`dcline_3` and `switch_3`; the load at bus 3 is `load_3`.
"""

import math
from collections.abc import Iterator
from typing import Any, TypeAlias

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.matlab import Matrix, Struct, read_struct
from pygasjl.io.rows import Changes, Row
from pygasjl.network.power import (
    MEGAWATT,
    Buses,
    CostPoints,
    DcLines,
    Generators,
    Lines,
    Loads,
    PowerGrid,
)
from pygasjl.notes import is_first_edition, leave_out, noting, warn

#: All the format's columns. Those not read are for reactive power and voltages, reserves and
#: emergencies, or hold a solution.
_COLUMNS = {
    "bus": "bus_i type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin lam_P lam_Q mu_Vmax mu_Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max "
    "ramp_agc ramp_10 ramp_30 ramp_q apf mu_Pmax mu_Pmin mu_Qmax mu_Qmin",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax "
    "Pf Qf Pt Qt mu_Sf mu_St mu_angmin mu_angmax",
    "dcline": "fbus tbus status Pf Pt Qf Qt Vf Vt Pmin Pmax QminF QmaxF QminT QmaxT loss0 loss1 "
    "mu_Pmin mu_Pmax mu_QminF mu_QmaxF mu_QminT mu_QmaxT",
    "switch": "fbus tbus psw qsw state thermal_rating status",  # PowerModels.jl's
}
_USED = (*_COLUMNS, "gencost", "dclinecost", "baseMVA", "version")
_HARMLESS = (
    *("name", "areas", "gentype", "genfuel", "bus_geo", "branch_length", "f", "success", "et"),
    *("ne_branch_name", "ne_branch_length"),
    *(f"{table}_name" for table in _COLUMNS),
)
_SOLVED_IN_VERSION_1 = (15, 17)  # widths of `branch`, which then has flows after its status
_REFERENCE, _ISOLATED = 3, 4
_PIECEWISE, _POLYNOMIAL = 1, 2

Record: TypeAlias = dict[str, Any]
_Rows: TypeAlias = list[tuple[str, Row]]


def is_grid(file: File) -> bool:
    if file.suffix != ".m" or not file.path.is_file():
        return False
    with noting(quiet=True), located(str(file)):
        struct = read_struct(file)
    return "junction" not in struct and "bus" in struct


def read_grid(file: File, changes: Changes | None = None) -> PowerGrid:
    with located(str(file)):
        struct = read_struct(file)
        struct.account_for(_USED, _HARMLESS)
        for name in ("bus", "gen", "branch"):
            if name not in struct.tables:
                raise InputError(f"it has no {name} table, so it is not a MATPOWER case")
        if (version := struct.scalars.get("version", 2)) not in ("1", "2", 1, 2):
            raise InputError(f"version {version!r} of the MATPOWER format is not known; 2 is")
        rows = {table: _rows(struct, table, changes or Changes()) for table in _COLUMNS}
        buses, loads, isolated = _buses(rows["bus"])
        generators, points = _generators(struct, rows["gen"], isolated)
        switches = () if is_first_edition() else _switches(rows["switch"], isolated)
        return PowerGrid(
            Buses.from_rows(buses),
            Lines.from_rows([*_lines(rows["branch"], isolated), *switches]),
            Generators.from_rows(generators),
            Loads.from_rows(loads),
            CostPoints.from_rows([{"id": str(k), **point} for k, point in enumerate(points, 1)]),
            base=Row(struct.scalars).number("baseMVA") * MEGAWATT,
            dc_lines=DcLines.from_rows(list(_dc_lines(struct, rows["dcline"], isolated))),
        )


def _rows(struct: Struct, table: str, changes: Changes) -> _Rows:
    matrix, names = struct.tables.get(table, Matrix()), _COLUMNS[table].split()
    leave_out("column", (f"{k + 1} of {table}" for k in range(len(names), matrix.width)))
    is_old = struct.scalars.get("version") in ("1", 1) and matrix.width in _SOLVED_IN_VERSION_1
    if table == "branch" and is_old:
        names = names[: names.index("angmin")]
    rows = (Row(dict(zip(names, values, strict=False))) for values in matrix.rows)
    return changes.applied(table, [(str(number), row) for number, row in enumerate(rows, 1)])


def _buses(rows: _Rows) -> tuple[list[Record], list[Record], set[str]]:
    buses, loads, isolated = [], [], set()
    for number, row in rows:
        with located(f"bus, row {number}"):
            name, kind = row.key("bus_i"), row.code("type", (0, 1, 2, _REFERENCE, _ISOLATED))
            if kind == _ISOLATED:
                isolated.add(name)
                continue
            shunt = row.number("Gs") * MEGAWATT
            buses.append({"id": name, "reference": kind == _REFERENCE, "shunt": shunt})
            if power := row.number("Pd") * MEGAWATT:
                loads.append({"id": f"load_{name}", "bus": name, "power": power})
    return buses, loads, isolated


def _lines(rows: _Rows, isolated: set[str]) -> Iterator[Record]:
    for number, row in rows:
        with located(f"branch {number}"):
            ends = row.key("fbus"), row.key("tbus")
            if not row.code("status", (0, 1)) or isolated.intersection(ends):
                continue
            low, high = row.number("angmin", 0.0), row.number("angmax", 0.0)
            if low == high == 0:  # the format's way to say "no limit"
                low, high = -90, 90
            line = {
                "id": f"branch_{number}",
                "from_node": ends[0],
                "to_node": ends[1],
                "resistance": row.number("r"),
                "reactance": row.number("x"),
                "limit": row.number("rateA") * MEGAWATT or math.inf,
                "tap": row.number("ratio") or 1.0,
                "shift": math.radians(row.number("angle")),
                "angle_min": math.radians(max(low, -90)),
                "angle_max": math.radians(min(high, 90)),
            }
        yield line


def _switches(rows: _Rows, isolated: set[str]) -> Iterator[Record]:
    """A closed one is a line without impedance."""
    for number, row in rows:
        with located(f"switch {number}"):
            ends = row.key("fbus"), row.key("tbus")
            is_closed = row.code("state", (0, 1)) and row.code("status", (0, 1), 1)
            limit = row.number("thermal_rating", 0.0) * MEGAWATT or math.inf
        if is_closed and isolated.isdisjoint(ends):
            link = {"id": f"switch_{number}", "from_node": ends[0], "to_node": ends[1]}
            yield {**link, "reactance": 0.0, "limit": limit}


def _dc_lines(struct: Struct, rows: _Rows, isolated: set[str]) -> Iterator[Record]:
    costs = struct.tables["dclinecost"].rows if "dclinecost" in struct.tables else ()
    for number, row in rows:
        with located(f"dcline {number}"):
            ends = row.key("fbus"), row.key("tbus")
            if row.number("status") <= 0 or isolated.intersection(ends):
                continue
            if costs and len(costs) != len(rows):
                raise InputError(f"dclinecost has {len(costs)} rows for {len(rows)} DC lines")
            fixed, share = row.number("loss0"), row.number("loss1")
            if share >= 1:
                raise InputError("loss1 is a share of the power, below 1")
            # A negative limit is one on the power that leaves at the far end.
            low, high = (
                (limit if limit >= 0 else (limit + fixed) / (1 - share)) * MEGAWATT
                for limit in (row.number("Pmin"), row.number("Pmax"))
            )
            columns, curve = _cost(costs[int(number) - 1]) if costs else ({}, [])
        if any(point["cost"] for point in curve):
            leave_out("", [f"dclinecost {number}"], "give a polynomial, not a piecewise cost")
        yield {
            "id": f"dcline_{number}",
            "from_node": ends[0],
            "to_node": ends[1],
            "power_min": low,
            "power_max": high,
            "loss_fixed": fixed * MEGAWATT,
            "loss_share": share,
            **columns,
        }


def _generators(
    struct: Struct, rows: _Rows, isolated: set[str]
) -> tuple[list[Record], list[Record]]:
    count = len(rows)
    costs = struct.tables["gencost"].rows if "gencost" in struct.tables else None
    if costs is not None and len(costs) not in (count, 2 * count):  # the rest is reactive power
        raise InputError(f"gencost has {len(costs)} rows for {count} generators")
    if costs is None and rows:
        warn("it has no gencost table, so its generators cost nothing")
    generators, points = [], []
    for number, row in rows:
        with located(f"gen {number}"):
            if row.number("status") <= 0 or row.key("bus") in isolated:
                continue
            ramp = row.number("ramp_30", 0.0) * MEGAWATT / 1800 or math.inf
            generator = {
                "id": f"gen_{number}",
                "bus": row.key("bus"),
                "power_min": row.number("Pmin") * MEGAWATT,
                "power_max": row.number("Pmax") * MEGAWATT,
                "ramp_up": ramp,
                "ramp_down": ramp,
            }
        if costs is not None:
            with located(f"gencost {number}"):
                columns, curve = _cost(costs[int(number) - 1])
            generator |= columns
            points += [{"generator": generator["id"], **point} for point in curve]
        generators.append(generator)
    return generators, points


def _cost(values: tuple[float | str, ...]) -> tuple[Record, list[Record]]:
    row = Row(dict(zip(("model", "startup", "shutdown", "n"), values, strict=False)))
    piecewise = row.code("model", (_PIECEWISE, _POLYNOMIAL)) == _PIECEWISE
    needed = int(row.key("n")) * (2 if piecewise else 1)
    if not 0 <= needed <= len(values) - 4:
        raise InputError(f"n asks for {needed} values, but {len(values) - 4} follow it")
    numbers = [Row({"a cost": value}).number("a cost") for value in values[4 : 4 + needed]]
    columns = {"startup_cost": row.number("startup"), "shutdown_cost": row.number("shutdown")}
    if piecewise:
        pairs = zip(numbers[::2], numbers[1::2], strict=True)
        return columns, [{"power": power * MEGAWATT, "cost": cost} for power, cost in pairs]
    if any(numbers[:-3]):
        raise InputError(
            "costs of a degree above 2 are not modelled; give a piecewise linear curve"
        )
    names = ("cost_fixed", "cost", "cost_quadratic")
    return columns | dict(zip(names, reversed(numbers), strict=False)), []
