"""The units that run at a point, as a table and back."""

import numpy as np

from pygasjl.model.circuit.circuit import Running
from pygasjl.network.machines import density, head
from pygasjl.network.network import Network
from pygasjl.results.table import ResultTable, Tables

_GIVEN = ("flow", "suction", "discharge", "speed")
_COLUMNS = (*_GIVEN, "head", "efficiency", "power", "fuel")


def with_machines(
    network: Network, tables: Tables, running: tuple[Running, ...]
) -> dict[str, ResultTable]:
    """With the `machines` table, and each active station's configuration."""
    stations, rows = {station.id: station for station in network.machines}, []
    configuration = np.full(len(network.arcs), None, dtype=object)
    for name, layout, unit_id, flow, suction, discharge, speed in running:
        unit, configuration[network.arcs.position[name]] = stations[name].unit[unit_id], layout
        with np.errstate(all="ignore"):  # the point of a relaxation can be anywhere
            rise = head(network.gas, suction, discharge / suction)
            efficiency = unit.efficiency_at(flow / density(network.gas, suction), speed)
            power, drive = flow * rise / efficiency, stations[name].drive_of(unit)
            fuel = drive.fuel(power) if drive else np.nan
        rows.append((flow, suction, discharge, speed, rise, efficiency, power, fuel))
    ids = np.array([f"{each.station}/{each.unit}" for each in running], dtype=object)
    values = np.array(rows).reshape(-1, len(_COLUMNS)).T
    return {
        **tables,
        "arcs": tables["arcs"].with_columns(configuration=configuration),
        "machines": ResultTable(ids, dict(zip(_COLUMNS, values, strict=True))),
    }


def running_of(network: Network, tables: Tables) -> tuple[Running, ...]:
    """The inverse of `with_machines`."""
    if "machines" not in tables:
        return ()
    table, layouts = tables["machines"], tables["arcs"].columns["configuration"]
    values = dict(
        zip(table.ids, zip(*(table.columns[c] for c in _GIVEN), strict=True), strict=True)
    )
    return tuple(
        Running(station.id, layouts[network.arcs.position[station.id]], unit.id, *values[name])
        for station in network.machines
        for unit in station.units
        if (name := f"{station.id}/{unit.id}") in values
    )
