"""Programs and options as the columns that the Julia core reads."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from pygasjl.errors import InputError
from pygasjl.optimise.engines.base import Effort
from pygasjl.optimise.engines.julia.packet import Packet
from pygasjl.optimise.program.program import Program


def table_packet(name: str, columns: Mapping[str, Any]) -> dict[str, Any]:
    return {f"{name}.{column}": values for column, values in columns.items()}


def program_packet(program: Program) -> Packet:
    rows = program.rows
    least, most = rows.sides()
    packet = {
        "lower": program.lower,
        "upper": program.upper,
        "cost": program.cost,
        "offset": program.offset,
        "binary": program.open_binaries,
        "rows.starts": rows.matrix.indptr,
        "rows.columns": rows.matrix.indices,
        "rows.weights": rows.matrix.data,
        "rows.lower": least,
        "rows.upper": most,
        "laws": [type(law).__name__ for law in program.laws.values()],
        "cones": len(program.cones),
    }
    for block, law in enumerate(program.laws.values(), 1):
        packet |= table_packet(f"law{block}", law.columns())
    for block, cones in enumerate(program.cones, 1):
        packet |= table_packet(f"cone{block}", cones.columns())
    return packet


def effort_packet(effort: Effort) -> Packet:
    return {
        "gap": effort.gap,
        "nodes": math.inf if effort.nodes is None else effort.nodes,
        "start": np.zeros(0) if effort.start is None else effort.start,
        "cutoff": effort.cutoff,
        "lean": effort.lean,
        "presolve": effort.presolve,
    }


def options_packet(options: Mapping[str, object]) -> Packet:
    kinds, values = [], []
    for name, given in options.items():
        value = given.item() if isinstance(given, np.generic) else given
        too_large = isinstance(value, int) and abs(value) >= 2**63
        if not isinstance(value, bool | int | float | str) or too_large:
            raise InputError(f"solver option {name}={value!r} must be a number, a flag or a text")
        kinds.append(next(t.__name__ for t in (bool, int, float, str) if isinstance(value, t)))
        values.append(str(value).lower() if isinstance(value, bool) else str(value))
    return table_packet("options", {"name": list(options), "kind": kinds, "value": values})
