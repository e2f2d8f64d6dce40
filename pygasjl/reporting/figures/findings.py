"""What a result's details say, in the case's units. A result file may hold anything there."""

from collections.abc import Callable, Mapping
from typing import Any

from pygasjl.results.answer import Answer
from pygasjl.results.units import shown, shown_limit


def listed(result: Answer, key: str) -> list[dict[str, Any]]:
    """A list of objects, such as the limits in conflict."""
    given = result.details.get(key)
    rows = given if isinstance(given, list | tuple) else ()
    return [_as_shown(result, row) for row in rows if isinstance(row, Mapping)]


def _as_shown(result: Answer, row: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(row.get("unit"), str):
        return dict(row)
    unit, total = shown_limit(result, row), shown(result, "J" if row["unit"] == "W" else "kg")
    converters: dict[str, Callable[[float], object]] = {
        "value": unit.__call__,
        "marginal_cost": lambda cost: cost * unit.size,
        "total": total.text,
        "gain_at_one_percent": shown(result, "kg/s").text,
    }
    scaled = {k: to(row[k]) for k, to in converters.items() if isinstance(row.get(k), float)}
    return {**row, **scaled, "unit": unit.name}


def curtailment(result: Answer) -> dict[str, float]:
    """By exit, the flow to do without: in this point, or in the cure for an infeasible case."""
    demands, cure = result._tables.get("demands"), result.details.get("curtailment")
    exits = cure.get("exits") if isinstance(cure, Mapping) else None
    if demands is not None and "curtailed" in demands.columns:
        exits = dict(zip(demands.ids, demands.columns["curtailed"].tolist(), strict=True))
    flow = shown(result, "kg/s")
    pairs = exits.items() if isinstance(exits, Mapping) else ()
    return {name: flow(short) for name, short in pairs if isinstance(short, float) and short > 1e-4}


def period_hours(result: Answer) -> float | None:
    step = result.details.get("step")
    return step / 3600 if isinstance(step, int | float) and step > 0 else None
