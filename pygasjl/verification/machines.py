"""Compressor stations against their ratings, and every running unit against its map."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pygasjl.arrays import Floats, Mask
from pygasjl.errors import InputError
from pygasjl.network.gas import Gas
from pygasjl.network.machines import EXPONENT, MOST_VOLUME_FLOW, Piston, Station, Turbo, Unit, fit
from pygasjl.network.reading import Instance
from pygasjl.results.table import ResultTable, Tables
from pygasjl.verification.verdict import Check, aligned

#: Of a speed, a head, a volume flow or a power.
RELATIVE = 1e-4
_LEAST_HEAD = 1e4  # J/kg: smaller ones are held to the same absolute error
_STATED = ("flow", "suction", "discharge", "speed", "head", "efficiency", "power", "fuel")


def _density(gas: Gas, pressure: Floats) -> Floats:
    b1, b2 = gas.coefficients
    return (b1 * pressure + b2 * pressure**2) / gas.sound_speed_squared


def _head(gas: Gas, suction: Floats, discharge: Floats) -> Floats:
    return suction / _density(gas, suction) * ((discharge / suction) ** EXPONENT - 1) / EXPONENT


def _over(value: Floats, limit: Floats | float, size: Floats | float = 0.0) -> Floats:
    """The share by which `value` exceeds `limit`; NaN if either is."""
    excess = np.maximum(value - limit, 0.0)
    return np.where(excess == 0, 0.0, excess / np.maximum(np.abs(limit), size))


@dataclass(frozen=True, eq=False)
class Passage:
    """By arc: the flow through its machines, forward for them, and the pressures about them."""

    instance: Instance
    active: Mask
    flow: Floats
    suction: Floats
    discharge: Floats

    def power(self, eased: bool = False) -> Floats:
        """By its efficiency. If `eased`, for the lightest duty that the tolerances allow."""
        network, tolerances = self.instance.network, self.instance.tolerances
        flow = (self.flow - eased * tolerances.flow).clip(min=0)
        with np.errstate(all="ignore"):
            head = _head(network.gas, self.suction, self.discharge - eased * tolerances.pressure)
            lifts = self.active & network.arcs.of_kind("compressor") & (flow > 0) & ~(head <= 0)
            return np.where(lifts, flow * head / network.arcs.efficiency, 0.0)

    @property
    def has_maps(self) -> Mask:
        network = self.instance.network
        mapped = np.zeros(len(network.arcs), dtype=bool)
        mapped[[network.arcs.position[station.id] for station in network.machines]] = True
        return mapped


def rating_checks(passage: Passage) -> Iterator[Check]:
    network, slack = passage.instance.network, passage.instance.tolerances.flow
    arcs, density = network.arcs, _density(network.gas, passage.suction)
    with np.errstate(all="ignore"):
        power = _over(passage.power(eased=True), arcs.power_max)
        least = _over(arcs.volume_flow_min * density, passage.flow + slack)
        most = _over(passage.flow - slack, arcs.volume_flow_max * density)
    for what, errors, rows in (
        ("power limit", power, np.isfinite(arcs.power_max) & ~passage.has_maps),
        ("volume flow limit", least, arcs.volume_flow_min > 0),
        ("volume flow limit", most, np.isfinite(arcs.volume_flow_max)),
    ):
        yield Check(
            what, arcs.id[rows & passage.active], errors[rows & passage.active], RELATIVE, ""
        )


def map_checks(passage: Passage, tables: Tables) -> tuple[list[Check], float]:
    """With the fuel of all compressors: the shaft power of those that have no drive."""
    instance, arcs = passage.instance, passage.instance.network.arcs
    fuel = float(passage.power()[~passage.has_maps].sum())
    if not instance.network.machines:
        return [], fuel
    table = tables.get("machines", ResultTable(arcs.id[:0], {}))
    columns = [aligned({"machines": table}, "machines", c, table.ids) for c in _STATED]
    if any(column.ndim != 1 for column in columns):
        raise InputError("a steady result has one value for each unit, not a list")
    stated = {
        name: dict(zip(_STATED, values, strict=True))
        for name, *values in zip(table.ids, *columns, strict=True)
    }
    layouts = aligned(tables, "arcs", "configuration", arcs.id, text=True)
    errors: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for station in instance.network.machines:
        arc = arcs.position[station.id]
        if passage.active[arc]:
            with np.errstate(all="ignore"):
                fuel += _check_station(passage, station, layouts[arc], stated, errors)
    errors["configuration", ""] |= dict.fromkeys(stated, math.inf)  # units that should not run
    tolerance = {"": RELATIVE} | instance.tolerances.by_unit()
    checks = [
        Check(what, np.array([*by], dtype=object), np.array([*by.values()]), tolerance[unit], unit)
        for (what, unit), by in errors.items()
    ]
    return checks, fuel


def _check_station(
    passage: Passage,
    station: Station,
    layout: str | None,
    stated: dict[str, dict[str, Floats]],
    errors: dict[tuple[str, str], dict[str, float]],
) -> float:
    """Takes its units out of `stated`, and returns their fuel."""
    instance, name = passage.instance, station.id
    arc = instance.network.arcs.position[name]
    chosen = next((c for c in station.configurations if c.id == layout), None)
    if chosen is None or any(f"{name}/{unit}" not in stated for unit in chosen.units):
        errors["configuration", ""][name] = math.inf
        return 0.0
    pressure, power, fuel, missed, jumps = passage.suction[arc], 0.0, 0.0, [], []
    for stage in chosen.stages:
        rows = [stated.pop(f"{name}/{unit}") for unit in stage]
        missed.append(sum(row["flow"] for row in rows) - passage.flow[arc])
        jumps += [row["suction"] - pressure for row in rows]
        pressure = rows[0]["discharge"]
        jumps += [row["discharge"] - pressure for row in rows]
        for unit, row in zip(stage, rows, strict=True):
            found, drawn, burnt = _unit_errors(instance, station, station.unit[unit], row)
            power, fuel = power + drawn, fuel + burnt
            for what, error in found.items():
                errors[what, ""][f"{name}/{unit}"] = float(error)
    errors["flow through the units", "kg/s"][name] = np.abs(missed).max()
    errors["pressure at the units", "Pa"][name] = np.abs(
        [*jumps, pressure - passage.discharge[arc]]
    ).max()
    errors["power limit", ""][name] = float(
        _over(np.array(power), instance.network.arcs.power_max[arc])
    )
    return fuel


def _unit_errors(
    instance: Instance, station: Station, unit: Unit, row: dict[str, Floats]
) -> tuple[dict[str, Floats], float, float]:
    """With its shaft power and its fuel."""
    gas, speed, drive = instance.network.gas, row["speed"], station.drive_of(unit)
    volume = row["flow"] / _density(gas, row["suction"])
    head, efficiency = (
        _head(gas, row["suction"], row["discharge"]),
        unit.efficiency_at(volume, speed),
    )
    size, power = np.maximum(head, _LEAST_HEAD), row["flow"] * head / efficiency
    possible = efficiency > 0 and -1e-9 <= volume <= MOST_VOLUME_FLOW
    errors = {
        "speed": np.maximum(_over(speed, unit.speed_max), _over(-speed, -unit.speed_min, 1.0)),
        "map": np.where(possible, _over(-head, 0.0, size), np.inf),
    }
    if isinstance(unit, Turbo):
        errors["head"] = abs(1e3 * fit(unit.head, volume, speed) - head) / size
        errors["surge line"] = _over(head, 1e3 * fit(unit.surge, 0.0, volume), size)
        errors["choke line"] = _over(-head, -1e3 * fit(unit.choke, 0.0, volume), size)
    elif isinstance(unit, Piston):
        swept = unit.volume / 60
        errors["swept volume"] = abs(volume - swept * speed) / (swept * unit.speed_max)
        errors["piston ratio"] = _over(row["discharge"], unit.ratio_max * row["suction"])
        torque = unit.volume * head * _density(gas, row["suction"]) / (math.tau * efficiency)
        errors["torque"] = _over(torque, unit.torque_max)
    fuel, scale = power, abs(row["flow"]) * size + 1e-9
    claims = [abs(row["head"] - head) / size, abs(row["efficiency"] - efficiency)]
    if drive is not None:
        most, fuel = drive.power_max, drive.fuel(power)
        if drive.power_limit:
            celsius = instance.nomination.ambient_at(station.id) - 273.15
            most = np.minimum(most, 1e3 * fit(drive.power_limit, celsius, speed))
        errors["drive"] = np.maximum(_over(power, most), _over(-power, -drive.power_min, scale))
        claims.append(abs(row["fuel"] - fuel) / (abs(fuel) + scale))
    errors["stated figures"] = np.max([*claims, abs(row["power"] - power) / scale])
    return errors, float(power), float(fuel)
