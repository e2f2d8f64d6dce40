"""One row of a matgas table as the columns of a node, an arc or a terminal, in SI units."""

from math import inf, nan
from typing import Any

from pygasjl.errors import InputError
from pygasjl.io.matgas.scalars import Scales
from pygasjl.io.rows import Row
from pygasjl.notes import is_first_edition

Record = dict[str, Any]

ARC_KINDS = {
    **{kind: kind for kind in ("pipe", "short_pipe", "resistor", "loss_resistor", "valve")},
    "regulator": "control_valve",
    "compressor": "compressor",
    "ne_pipe": "pipe",
    "ne_compressor": "compressor",
}
_BOTH_WAYS, _FORWARD_ONLY, _REVERSE_UNCOMPRESSED = 0, 1, 2
_UNLIMITED_POWER = 1e20  # files write 1e100 for "no limit"


def node(row: Row, scales: Scales) -> Record:
    low, high = row.number("p_min"), row.number("p_max")
    if row.code("junction_type", (0, 1), 0) == 1:  # a slack junction
        nominal = row.number("p_nominal")
        if not low <= nominal <= high:
            raise InputError("it is a slack junction, but p_nominal is outside p_min to p_max")
        low = high = nominal
    return {
        "pressure_min": low * scales.pressure,
        "pressure_max": high * scales.pressure,
        "height": row.number("elevation", 0.0) * scales.length,
        "x": row.number("lon", nan),
        "y": row.number("lat", nan),
    }


def arc(table: str, row: Row, scales: Scales) -> Record:
    low, high = row.number("flow_min", -inf), row.number("flow_max", inf)
    direction = row.code("flow_direction", (-1, 0, 1), 0)
    one_way = not row.code("is_bidirectional", (0, 1), 1)
    if direction == 1 or one_way or row.code("directionality", (0, 1, 2), 0) == _FORWARD_ONLY:
        low = max(low, 0.0)
    if direction == -1:
        high = min(high, 0.0)
    return {
        "kind": ARC_KINDS[table],
        "from_node": row.key("fr_junction"),
        "to_node": row.key("to_junction"),
        "flow_min": low * scales.flow,
        "flow_max": high * scales.flow,
        "build_cost": row.number("construction_cost") if table.startswith("ne_") else nan,
        **_physics(ARC_KINDS[table], row, scales, reversible=low < 0),
    }


def _physics(kind: str, row: Row, scales: Scales, reversible: bool) -> Record:
    match kind:
        case "pipe":
            return {
                "length": row.number("length") * scales.length,
                "diameter": row.number("diameter") * scales.diameter,
                "friction": row.number("friction_factor"),
                **_pressure_range(row, "p", "pressure", scales),
            }
        case "resistor":
            diameter = row.number("diameter") * scales.diameter
            return {"drag": row.number("drag"), "diameter": diameter}
        case "loss_resistor":
            return {"pressure_loss": row.number("p_loss") * scales.pressure}
        case "control_valve":
            ratios = _ratios(row, "reduction_factor")
            if is_first_edition():
                return ratios | {
                    "reverse": "mirrored" if reversible else "blocked",
                    "bypass": False,
                }
            return ratios | _bypass(ratios, reversible)
        case "compressor":
            directionality = row.code("directionality", (0, 1, 2), _BOTH_WAYS)
            power = row.number("power_max", inf) * scales.power
            ratios = _ratios(row, "c_ratio")
            return {
                **ratios,
                "power_max": power if power < _UNLIMITED_POWER else inf,
                **_pressure_range(row, "inlet_p", "inlet", scales),
                **_pressure_range(row, "outlet_p", "outlet", scales),
                "reverse": "mirrored" if reversible and directionality == _BOTH_WAYS else "blocked",
                **_bypass(ratios, directionality == _REVERSE_UNCOMPRESSED),
            }
    return {}


def _ratios(row: Row, given: str) -> Record:
    return {f"ratio_{end}": row.number(f"{given}_{end}") for end in ("min", "max")}


def _bypass(ratios: Record, exists: bool) -> Record:
    """Reverse flow passes at equal pressures. Forward flow does only if a ratio of 1 is allowed."""
    may_idle = ratios["ratio_min"] <= 1 <= ratios["ratio_max"] or is_first_edition()
    return {"bypass": exists, "forward_bypass": may_idle or not exists}


def _pressure_range(row: Row, given: str, column: str, scales: Scales) -> Record:
    return {
        f"{column}_min": row.number(f"{given}_min", 0.0) * scales.pressure,
        f"{column}_max": row.number(f"{given}_max", inf) * scales.pressure,
    }


def supply(table: str, row: Row, scales: Scales) -> Record | None:
    """A receipt, or the injecting side of a transfer that has one."""
    terminal = _terminal(row, "injection" if table == "receipt" else "withdrawal", scales)
    if table == "transfer":
        if terminal["flow_min"] >= 0:
            return None
        terminal |= {"flow_min": max(0.0, -terminal["flow_max"]), "flow_max": -terminal["flow_min"]}
    if "offer_price" in row:
        terminal["cost"] = row.number("offer_price") / scales.flow
    return terminal


def demand(table: str, row: Row, scales: Scales) -> Record:
    """A delivery, or the withdrawing side of a transfer."""
    terminal = _terminal(row, "withdrawal", scales)
    if table == "transfer":
        terminal |= {limit: max(0.0, terminal[limit]) for limit in ("flow_min", "flow_max")}
    return {**terminal, "value": row.number("bid_price", 0.0) / scales.flow}


def is_above_capacity(table: str, row: Row) -> bool:
    """Whether a terminal is fixed at a nominal flow beyond its own upper limit."""
    flow = "injection" if table == "receipt" else "withdrawal"
    nominal, most = (row.values.get(f"{flow}_{name}") for name in ("nominal", "max"))
    is_fixed = row.values.get("is_dispatchable") == 0 and row.values.get("status") != 0
    return is_fixed and isinstance(nominal, float) and isinstance(most, float) and nominal > most


def _terminal(row: Row, flow: str, scales: Scales) -> Record:
    low, high = ("min", "max") if row.code("is_dispatchable", (0, 1)) else ("nominal", "nominal")
    return {
        "node": row.key("junction_id"),
        "flow_min": row.number(f"{flow}_{low}") * scales.flow,
        "flow_max": row.number(f"{flow}_{high}") * scales.flow,
    }
