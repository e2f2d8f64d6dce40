"""Machines drawn around a planted point: maps for the steady problem, and ratings for all."""

import math
import random

import numpy as np

from hunt.network import SOUND

KAPPA = 1.296


def _density(drawing, pressure):
    return (drawing.b1 + drawing.b2 * pressure) * pressure / SOUND**2


def _head(drawing, suction, discharge):
    """In J/kg."""
    share = (KAPPA - 1) / KAPPA
    return suction / _density(drawing, suction) * ((discharge / suction) ** share - 1) / share


def equip(planted, seed):
    """Alters the document, and returns the planted point's fuel in W if it has one period."""
    drawing, rng, fuel = planted.drawing, random.Random(f"machines {seed}"), 0.0
    stations, idle = {}, []
    for arc in (arc for arc in drawing.arcs if arc.table == "compressors"):
        flow = np.abs(arc.flow) * [state == "active" for state in arc.state]
        if arc.ends is None:
            idle.append(arc.row["id"])
        elif drawing.problem == "steady" and flow[0] and rng.random() < 0.75:
            stations[arc.row["id"]], burnt = _station(drawing, rng, flow[0], *arc.ends[:, 0])
            fuel += burnt
        else:
            fuel += _rate(drawing, rng, arc, flow)
    if stations:
        copies = {name: rng.choice(list(stations.values())) for name in idle}
        planted.document["machines"] = stations | copies
    return fuel


def _room(rng):
    return rng.choice([0.0, 0.01, 0.1, 0.4])


def _rate(drawing, rng, arc, flow):
    efficiency = arc.row["efficiency"] = rng.choice([1.0, 0.8])
    power, volume = (
        flow * _head(drawing, *arc.ends) / efficiency,
        flow / _density(drawing, arc.ends[0]),
    )
    arc.row["power_max"] = power.max() * (1 + _room(rng))
    if rng.random() < 0.5:
        running = volume[[state == "active" for state in arc.state]]
        arc.row["volume_flow_min"] = (
            f"{float(running.min(initial=volume.max()) * (1 - _room(rng)))!r} m3/s"
        )
        arc.row["volume_flow_max"] = f"{float(volume.max() * (1 + _room(rng)))!r} m3/s"
    return power[0]


def _station(drawing, rng, flow, suction, discharge):
    widths = rng.choice([[1], [1], [2], [1, 1], [2, 1]])
    levels = np.geomspace(suction, discharge, len(widths) + 1)
    units, drives, stages, fuel = [], [], [], 0.0
    for number, width in enumerate(widths):
        shares = np.array([rng.uniform(1, 2) for _ in range(width)])
        stages.append([f"u{len(units) + k}" for k in range(width)])
        for name, share in zip(stages[-1], shares / shares.sum(), strict=True):
            unit, speed, power = _unit(drawing, rng, share * flow, *levels[number : number + 2])
            drive, burnt = _drive(rng, speed, power / 1e3)
            units.append({"id": name, **unit} | ({"drive": name} if drive else {}))
            drives += [{"id": name, **drive}] * bool(drive)
            fuel += 1e3 * burnt
    names = [unit["id"] for unit in units]
    others = {f"{name} alone": [[name]] for name in names[:2]} | {"all": [names]}
    return {"units": units, "drives": drives, "configurations": others | {"own": stages}}, fuel


def _unit(drawing, rng, flow, suction, discharge):
    """With its speed, and its power in W."""
    volume, head = flow / _density(drawing, suction), _head(drawing, suction, discharge) / 1e3
    speed, efficiency = rng.choice([300.0, 8000.0]), rng.uniform(0.6, 0.9)
    unit = {"speed_min": speed * (1 - _room(rng)), "speed_max": speed * (1 + _room(rng))}
    power = 1e3 * flow * head / efficiency
    if speed < 1000:
        unit |= {"kind": "piston", "volume": f"{float(60 * volume / speed)!r} m3"}
        unit |= {"efficiency": efficiency, "ratio_max": discharge / suction * (1 + _room(rng) / 4)}
        unit["torque_max"] = f"{float(60 * power / math.tau / speed * (1 + _room(rng)))!r} Nm"
        return unit, speed, power
    # In shares of the planted volume flow and speed, then scaled.
    scale = np.outer(volume ** -np.arange(3.0), speed ** -np.arange(3.0))
    droop, twist = rng.uniform(0.1, 0.6), rng.uniform(-0.1, 0.3)
    rise = np.array([[0, 0, 1 + droop - twist], [0, twist, 0], [-droop, 0, 0]])
    peak = np.array([[0.7, 0.1, -0.05], [0.4, 0.05, 0], [-0.2, 0, 0]])
    unit |= {
        "head": (head * rise * scale).ravel(),
        "efficiency": (efficiency * peak * scale).ravel(),
    }
    for line, side in (("surge", 1.01), ("choke", -1)):
        bend = rng.uniform(0, 1)
        level = head * (1 + side * (_room(rng) + 0.01 * (side > 0)))
        unit[line] = level * np.array([0, 1 - bend, bend]) * scale[:, 0]
    return unit, speed, power


def _drive(rng, speed, kilowatts):
    """With what it burns, in kW."""
    rate, most = (
        [0.5 * kilowatts, 2.5, rng.choice([-0.05, 0.1]) / kilowatts],
        kilowatts * (1 + _room(rng)),
    )
    kind, burnt = rng.choice(["", "gas_turbine", "gas_motor", "steam_turbine"]), rate[0]
    burnt += rate[1] * kilowatts + rate[2] * kilowatts**2
    drive = {"kind": kind, "energy_rate": rate}
    if kind == "gas_turbine":
        drive["power_limit"] = most * np.array([0.65, 0.5 / speed, 0, -0.01, 0, 0, 0, 0, 0])
    elif kind == "gas_motor":
        drive["power_limit"] = [0, most / speed, 0]
    elif kind:
        drive |= {"power_min": 1e3 * kilowatts * (1 - _room(rng)), "power_max": 1e3 * most}
        if rng.random() < 0.5:
            burnt = 3 * kilowatts
            drive |= {"implicit": True, "energy_rate": [-0.11 * kilowatts, 0.4, -0.01 / kilowatts]}
    return (drive, burnt) if kind else ({}, kilowatts)
