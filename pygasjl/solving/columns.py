"""The columns that follow from a point, for those who have to decide on it."""

import numpy as np

from pygasjl.arrays import Floats, Indices
from pygasjl.network.elements import STATIONS
from pygasjl.network.gas import Gas
from pygasjl.network.machines import density
from pygasjl.network.pressure_limits import pressure_limits
from pygasjl.network.reading import Instance
from pygasjl.results.table import ResultTable, Tables

_MEGAWATT_HOUR = 3.6e9


def with_derived_columns(instance: Instance, tables: Tables) -> Tables:
    """The nodes are the network's, and the arcs some of its arcs."""
    nodes, arcs, position = tables["nodes"], tables["arcs"], instance.network.arcs.position
    rows = np.array([position[name] for name in arcs.ids], dtype=np.intp)
    pressure = nodes.columns["pressure"].T  # nodes last, so that their limits broadcast
    return {
        **tables,
        "nodes": nodes.with_columns(**_of_nodes(instance, pressure, rows)),
        "arcs": arcs.with_columns(**_of_arcs(instance, pressure, arcs, rows)),
    }


def _of_nodes(instance: Instance, pressure: Floats, rows: Indices) -> dict[str, np.ndarray]:
    arcs = instance.network.arcs
    low, high = pressure_limits(instance, np.isin(np.arange(len(arcs)), rows))
    highest = np.where(high.value > instance.pressure_ceiling, np.nan, high.value)
    above, below = np.where(low.value > 0, pressure - low.value, np.nan), highest - pressure
    columns = {"pressure_min": low.value, "pressure_max": highest}
    columns["margin"] = np.fmin(above, below).T
    owners = np.array([*arcs.id, None], dtype=object)
    return columns | {
        name: owners[limit.arc]
        for name, limit in (("min_set_by", low), ("max_set_by", high))
        if (limit.arc >= 0).any()
    }


def _of_arcs(
    instance: Instance, pressure: Floats, table: ResultTable, rows: Indices
) -> dict[str, np.ndarray]:
    network, arcs, flow = instance.network, instance.network.arcs, table.columns["flow"].T
    start, end = pressure[..., network.tail[rows]], pressure[..., network.head[rows]]
    area = np.where(arcs.of_kind("pipe"), np.pi / 4 * arcs.diameter**2, np.nan)[rows]
    is_active = (table.columns["state"].T == "active") & arcs.of_kind(*STATIONS)[rows]
    is_turned = (flow < -instance.tolerances.flow) & (arcs.reverse[rows] == "mirrored")
    with np.errstate(divide="ignore", invalid="ignore"):  # at a vacuum
        at_ends = (
            np.abs(table.columns.get(name, flow.T).T) / (area * density(network.gas, at))
            for name, at in (("inflow", start), ("outflow", end))
        )
        velocity, ratio = np.maximum(*at_ends), np.where(is_turned, start / end, end / start)
    return {
        "kind": arcs.kind[rows],
        "from": arcs.from_node[rows],
        "to": arcs.to_node[rows],
        "pressure_drop": (start - end).T,
        "velocity": np.where(np.isfinite(velocity), velocity, np.nan).T,
        "ratio": np.where(is_active & np.isfinite(ratio), ratio, np.nan).T,
    }


def comparable_prices(per_kg: Floats, gas: Gas) -> dict[str, Floats]:
    """The columns that mean the same in every problem, unlike `price`."""
    if (joules := gas.energy_per_kg) is None:
        return {"price_per_kg": per_kg}
    return {"price_per_kg": per_kg, "price_per_mwh": per_kg * _MEGAWATT_HOUR / joules}
