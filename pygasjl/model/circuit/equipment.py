"""What a station's units can do between its ends' pressures, and what that leaves its mode."""

import math
from dataclasses import replace

import numpy as np

from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.unit_cover import FLOW, LEEWAY, Setting, unit_cells
from pygasjl.model.circuit.unit_range import UnitRange, unit_range
from pygasjl.network.machines import Configuration, density
from pygasjl.rounding import down, up

_STEP = 1.04  # pressures are rounded outward to its powers, so that nominations share their ranges


def equipment(circuit: Circuit, row: int) -> list[tuple[Configuration, list[list[UnitRange]]]]:
    """The configurations that mode `row` may run, each with its units by stage."""
    station = circuit.stations[circuit.modes.station[row]]
    setting = _setting(circuit, row)
    later = {u for c in station.configurations for stage in c.stages[1:] for u in stage}
    ranges = {
        unit.id: unit_range(
            unit,
            station.drive_of(unit),
            replace(setting, suction_max=setting.discharge_max) if unit.id in later else setting,
        )
        for unit in station.units
    }
    able = {name: found for name, found in ranges.items() if found is not None}
    return [
        (configuration, [[able[unit] for unit in stage] for stage in configuration.stages])
        for configuration in station.configurations
        if able.keys() >= set(configuration.units)
    ]


def _setting(circuit: Circuit, row: int) -> Setting:
    mode, curve, scale = circuit.modes.take(np.array([row])), circuit.potential, circuit.scale
    station, edges = circuit.stations[mode.station[0]], circuit.edges
    inlet, outlet = mode.ends(edges.tail, edges.head)
    highest = np.minimum(curve.pressures(circuit.potential_max[inlet]), mode.inlet_max)
    volume = {unit.id: unit_cells(unit, circuit.gas).flow.max() for unit in station.units}
    swallowed = max(sum(volume[u] for u in c.stages[0]) for c in station.configurations)
    squared = (swallowed * density(circuit.gas, scale.pressure * highest) / scale.flow) ** 2
    least = np.maximum(circuit.potential_min[inlet], curve(mode.inlet_min))
    most = np.minimum(circuit.potential_max[outlet], curve(mode.outlet_max))
    suction = curve.pressures(least - mode.resistance_in * squared) - mode.loss_in
    discharge = curve.pressures(most + mode.resistance_out * squared) + mode.loss_out
    return Setting(
        circuit.gas,
        scale,
        circuit.ambient[mode.station[0]],
        _rounded(scale.pressure * suction[0], upward=False),
        _rounded(scale.pressure * highest[0], upward=True),
        _rounded(scale.pressure * discharge[0], upward=True),
    )


def _rounded(pressure: float, upward: bool) -> float:
    if pressure <= 1:
        return float(upward)
    steps = math.log(pressure, _STEP)
    return _STEP ** (math.ceil(steps + 1e-9) if upward else math.floor(steps - 1e-9))


def with_machine_limits(circuit: Circuit) -> Circuit:
    """With the flows and ratios of each active mode narrowed to what its machines allow."""
    modes, scale = circuit.modes, circuit.scale
    if not modes.has_machines.any():
        return circuit
    edges = circuit.edges
    inlet, _ = modes.ends(edges.tail, edges.head)
    pressure = scale.pressure * circuit.potential.pressures(circuit.potential_max[inlet])
    densest = up(density(circuit.gas, pressure)) + 1e-12
    flow = np.array([np.full(len(modes), -np.inf), modes.volume_max * densest / scale.flow])
    flow[0, modes.volume_min > 0] = 0.0
    flow[1] *= 1 + LEEWAY
    ratio = np.array([modes.ratio_min, modes.ratio_max])
    for row in np.flatnonzero(modes.station >= 0):
        limits = [_limits(stages) for _, stages in equipment(circuit, int(row))]
        least, most = np.array(limits).reshape(-1, 2, 2).swapaxes(0, 1)
        for k, narrowed in enumerate((flow, ratio)):
            narrowed[0, row] = max(narrowed[0, row], down(least[:, k].min(initial=np.inf)))
            narrowed[1, row] = min(narrowed[1, row], up(most[:, k].max(initial=0.0)))
    low, high = np.where(modes.mirrored, -flow[::-1], flow)
    modes = replace(modes, ratio_min=ratio[0], ratio_max=ratio[1])
    runs = ratio[0] <= ratio[1] + LEEWAY
    return replace(circuit, modes=modes.take(runs).narrowed(low[runs], high[runs]))


def _limits(stages: list[list[UnitRange]]) -> list[list[float]]:
    """The least flow and ratio of a configuration, and the most."""
    flows = np.array([sum(unit.box[:, FLOW] for unit in stage) for stage in stages])
    least = math.prod(max(unit.ratios[0] for unit in stage) for stage in stages)
    most = math.prod(min(unit.ratios[1] for unit in stage) for stage in stages)
    return [[flows[:, 0].max(), least], [flows[:, 1].min(), most]]
