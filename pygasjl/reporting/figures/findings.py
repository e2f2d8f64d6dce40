"""What a result's details say, in handy units. A result file may hold anything there."""

from collections.abc import Mapping
from typing import Any

from pygasjl.results.answer import Answer
from pygasjl.results.units import handy


def listed(result: Answer, key: str) -> list[dict[str, Any]]:
    """A list of objects, such as the limits in conflict."""
    given = result.details.get(key)
    rows = given if isinstance(given, list | tuple) else ()
    return [_in_handy_unit(row) for row in rows if isinstance(row, Mapping)]


def _in_handy_unit(row: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(row.get("unit"), str):
        return dict(row)
    unit, size = handy(row["unit"])
    factors = {"value": 1 / size, "marginal_cost": size}
    scaled = {key: row[key] * factors[key] for key in factors if isinstance(row.get(key), float)}
    return {**row, **scaled, "unit": unit}


def curtailment(result: Answer) -> dict[str, float]:
    """By exit, the kg/s to do without: in this point, or in the cure for an infeasible case."""
    demands, cure = result._tables.get("demands"), result.details.get("curtailment")
    exits = cure.get("exits") if isinstance(cure, Mapping) else None
    if demands is not None and "curtailed" in demands.columns:
        exits = dict(zip(demands.ids, demands.columns["curtailed"].tolist(), strict=True))
    pairs = exits.items() if isinstance(exits, Mapping) else ()
    return {name: short for name, short in pairs if isinstance(short, float) and short > 1e-4}


def period_hours(result: Answer) -> float | None:
    step = result.details.get("step")
    return step / 3600 if isinstance(step, int | float) and step > 0 else None
