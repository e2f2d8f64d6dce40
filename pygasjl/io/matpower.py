"""A MATPOWER case file (version 2) as a power grid.

A bus keeps its number as its id. Generators and branches are numbered by row, as `gen_3` and
`branch_3`, and DC lines as `dcline_3`; the load at bus 3 is `load_3`.
"""

import math
import warnings
from collections.abc import Iterator
from typing import Any

from pygasjl.errors import InputError, InputWarning, located
from pygasjl.io.files import File
from pygasjl.io.matgas.tables import Row
from pygasjl.io.matlab import Struct, read_struct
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

_COLUMNS = {
    "bus": "bus_i type Pd Qd Gs",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin Pc1 Pc2 Qc1min Qc1max Qc2min Qc2max "
    "ramp_agc ramp_10 ramp_30",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status angmin angmax",
    "dcline": "fbus tbus status Pf Pt Qf Qt Vf Vt Pmin Pmax QminF QmaxF QminT QmaxT loss0 loss1",
}
_REFERENCE, _ISOLATED = 3, 4
_PIECEWISE, _POLYNOMIAL = 1, 2

Record = dict[str, Any]


def read_grid(file: File) -> PowerGrid:
    with located(str(file)):
        struct = read_struct(file)
        for name in ("bus", "gen", "branch"):
            if name not in struct.tables:
                raise InputError(f"it has no {name} table, so it is not a MATPOWER case")
        if struct.scalars.get("version", "2") not in ("2", 2):
            raise InputError("only version 2 of the MATPOWER format is read")
        buses, loads, isolated = _buses(struct)
        generators, points = _generators(struct, isolated)
        return PowerGrid(
            Buses.from_rows(buses),
            Lines.from_rows(list(_lines(struct, isolated))),
            Generators.from_rows(generators),
            Loads.from_rows(loads),
            CostPoints.from_rows([{"id": str(k), **point} for k, point in enumerate(points, 1)]),
            base=Row(struct.scalars).number("baseMVA") * MEGAWATT,
            dc_lines=DcLines.from_rows(list(_dc_lines(struct, isolated, file))),
        )


def _rows(struct: Struct, table: str) -> Iterator[tuple[int, Row]]:
    rows = struct.tables[table].rows if table in struct.tables else ()
    for number, values in enumerate(rows, 1):
        yield number, Row(dict(zip(_COLUMNS[table].split(), values, strict=False)))


def _buses(struct: Struct) -> tuple[list[Record], list[Record], set[str]]:
    buses, loads, isolated = [], [], set()
    for number, row in _rows(struct, "bus"):
        with located(f"bus, row {number}"):
            name, kind = row.key("bus_i"), row.code("type", (1, 2, _REFERENCE, _ISOLATED))
            if kind == _ISOLATED:
                isolated.add(name)
                continue
            shunt = row.number("Gs") * MEGAWATT
            buses.append({"id": name, "reference": kind == _REFERENCE, "shunt": shunt})
            if power := row.number("Pd") * MEGAWATT:
                loads.append({"id": f"load_{name}", "bus": name, "power": power})
    return buses, loads, isolated


def _lines(struct: Struct, isolated: set[str]) -> Iterator[Record]:
    for number, row in _rows(struct, "branch"):
        with located(f"branch {number}"):
            ends = row.key("fbus"), row.key("tbus")
            if not row.code("status", (0, 1)) or isolated.intersection(ends):
                continue
            low, high = row.number("angmin", 0.0), row.number("angmax", 0.0)
            if low == high == 0:  # the format's way to say "no limit"
                low, high = -90, 90
            yield {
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


def _dc_lines(struct: Struct, isolated: set[str], file: File) -> Iterator[Record]:
    rows = list(_rows(struct, "dcline"))
    costs = struct.tables["dclinecost"].rows if "dclinecost" in struct.tables else ()
    if rows and costs and len(costs) != len(rows):
        raise InputError(f"dclinecost has {len(costs)} rows for {len(rows)} DC lines")
    for number, row in rows:
        with located(f"dcline {number}"):
            ends = row.key("fbus"), row.key("tbus")
            if row.number("status") <= 0 or isolated.intersection(ends):
                continue
            fixed, share = row.number("loss0"), row.number("loss1")
            if share >= 1:
                raise InputError("loss1 is a share of the power, below 1")
            # A negative limit is one on the power that leaves at the far end.
            low, high = (
                (limit if limit >= 0 else (limit + fixed) / (1 - share)) * MEGAWATT
                for limit in (row.number("Pmin"), row.number("Pmax"))
            )
            columns, curve = _cost(costs[number - 1]) if costs else ({}, [])
        if any(point["cost"] for point in curve):
            message = f"{file}: the piecewise linear cost of dcline {number} is not modelled"
            warnings.warn(message, InputWarning, stacklevel=2)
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


def _generators(struct: Struct, isolated: set[str]) -> tuple[list[Record], list[Record]]:
    count = len(struct.tables["gen"].rows)
    costs = struct.tables["gencost"].rows if "gencost" in struct.tables else None
    if costs is not None and len(costs) not in (count, 2 * count):  # the rest is reactive power
        raise InputError(f"gencost has {len(costs)} rows for {count} generators")
    generators, points = [], []
    for number, row in _rows(struct, "gen"):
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
                columns, curve = _cost(costs[number - 1])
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
        raise InputError("costs of a degree above 2 are not modelled")
    names = ("cost_fixed", "cost", "cost_quadratic")
    return columns | dict(zip(names, reversed(numbers), strict=False)), []
