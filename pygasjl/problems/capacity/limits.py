"""The limits that stop the flow, each with what easing it would gain while the switches stay."""

from collections.abc import Iterator
from typing import Any

from pygasjl.arrays import Floats
from pygasjl.network.reading import Instance
from pygasjl.network.table import NO_LIMIT
from pygasjl.problems.steady.prices import priced
from pygasjl.solving.explain.limits import with_kinds
from pygasjl.solving.steps import Point, Work

_LEAST_PRICE = 1e-6  # kg/s gained for each kg/s


def binding_limits(instance: Instance, point: Point, work: Work) -> list[dict[str, Any]] | None:
    """The most rewarding first; None if they could not be computed."""
    if (found := priced(instance, point, work.engine, work.clock)) is None:
        return None
    prices, bottlenecks = found
    limits = [
        {key: row[key] for key in ("element", "table", "limit", "value", "unit")}
        | {"gain_at_one_percent": row["saving_at_one_percent"]}
        for row in bottlenecks
    ]
    limits += _of_demands(instance, prices)
    limits.sort(key=lambda limit: -limit["gain_at_one_percent"])
    return with_kinds(limits, instance.network.arcs)


def _of_demands(instance: Instance, prices: Floats) -> Iterator[dict[str, Any]]:
    """A free demand is held at a limit wherever gas has a price."""
    demands, at_demand = instance.nomination.demands, prices[instance.network.demand_node]
    for row, price in enumerate(at_demand.tolist()):
        limit = "flow_min" if price > 0 else "flow_max"
        value = float(getattr(demands, limit)[row])
        is_free = demands.flow_min[row] < demands.flow_max[row] and not demands.value[row]
        if is_free and abs(price) > _LEAST_PRICE and 0 < abs(value) < NO_LIMIT:
            found = {"element": demands.id[row], "table": "demands", "limit": limit}
            gain = abs(price * value) / 100
            yield found | {"value": value, "unit": "kg/s", "gain_at_one_percent": gain}
