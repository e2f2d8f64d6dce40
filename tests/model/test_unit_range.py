"""True operating points lie inside the relaxation of every unit and configuration."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest
from sample_files import ROOT

import pygasjl
from pygasjl.model.circuit.build import circuit_of
from pygasjl.model.circuit.equipment import equipment, with_machine_limits
from pygasjl.model.circuit.physics import Potential, Scale
from pygasjl.model.circuit.unit_cover import Setting
from pygasjl.model.circuit.unit_range import unit_range
from pygasjl.network.gas import Gas
from pygasjl.network.machines import EXPONENT, Piston, density, fit, head
from pygasjl.network.reading import Reading, steady_instance


def sampled(found, rng, count=20_000):
    """A fifth of each input lies at one of its limits. Not drawn from the cells."""
    unit, setting, gas = found.unit, found.setting, found.setting.gas

    def between(low, high):
        return low + (high - low) * rng.uniform(-0.125, 1.125, count).clip(0, 1)

    speed, suction = (
        between(unit.speed_min, unit.speed_max),
        between(setting.suction_min + 1, setting.suction_max),
    )
    if isinstance(unit, Piston):
        volume, rise = unit.volume * speed / 60, head(gas, suction, between(1, unit.ratio_max))
        runs = (
            unit.volume * rise * density(gas, suction) / math.tau / unit.efficiency
            <= unit.torque_max
        )
    else:
        volume = between(0, 1.5 * found.cells.flow.max())
        rise = 1e3 * fit(unit.head, volume, speed)
        runs = (rise <= 1e3 * fit(unit.surge, 0, volume)) & (
            rise >= 1e3 * fit(unit.choke, 0, volume)
        )
    efficiency, flow = unit.efficiency_at(volume, speed), volume * density(gas, suction)
    with np.errstate(all="ignore"):
        power = flow * rise / efficiency
        discharge = suction * (1 + rise * EXPONENT * density(gas, suction) / suction) ** (
            1 / EXPONENT
        )
    runs &= (rise >= 0) & (efficiency > 0) & (discharge <= setting.discharge_max)
    runs &= power <= 1e3 * fit(found.drive.power_limit, setting.ambient - 273.15, speed)
    scale = setting.scale
    pressures = np.array([suction, discharge])[:, runs] / scale.pressure
    others = flow[runs] / scale.flow, power[runs] / scale.shaft_power
    return np.array([*Potential.of(gas, scale)(pressures), *pressures, *others])


def check(path, **gas):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pygasjl.InputWarning)
        case = pygasjl.read(path)
    case = replace(case, network=replace(case.network, gas=replace(case.network.gas, **gas)))
    circuit = circuit_of(steady_instance(case, case.nominations[0], Reading(), maps=True))
    narrowed, rng, points = with_machine_limits(circuit).modes, np.random.default_rng(0), {}
    for row in np.flatnonzero(circuit.modes.station >= 0):
        station = circuit.modes.station[row]
        mode, able = narrowed.take(narrowed.station == station), equipment(circuit, row)
        assert len(able) == len(circuit.stations[station].configurations)
        for configuration, stages in able:
            for found in (found for stage in stages for found in stage if found not in points):
                points[found] = sampled(found, rng)
                assert points[found].shape[1] > 100
                assert (found.box[0, :, None] <= points[found]).all()
                assert (points[found] <= found.box[1, :, None]).all()
                for directions, limits in (found.facets, found.power_facets):
                    assert (directions @ points[found] <= limits[:, None]).all()
                directions, limits = found.facets
                reach = directions @ points[found]
                assert np.median((limits - reach.max(axis=1)) / np.ptp(reach, axis=1)) < 0.05
            if len(configuration.units) == 1:
                suction, discharge = points[stages[0][0]][2:4]
                assert (mode.ratio_min * suction <= discharge).all()
                assert (discharge <= mode.ratio_max * suction).all()
    return len(points)


def test_the_example():
    assert check(ROOT / "examples" / "station.yaml") == 2


def test_a_gas_that_thins_with_pressure():
    assert check(ROOT / "examples" / "station.yaml", b1=1.0, b2=-9e-9) == 2


@pytest.mark.parametrize("side", [-0.49, 0.49])
def test_a_gas_far_from_the_round_one_whose_facets_it_takes(side):
    gas = {"sound_speed": 1.005 ** ((2362 + side) / 2), "b1": 1.0, "b2": (50 - side) * 5e-10}
    assert check(ROOT / "examples" / "station.yaml", **gas) == 2


@pytest.mark.parametrize("kind", ["turbo", "piston"])
def test_a_unit_keeps_its_points_at_high_pressures_with_a_negative_b2(kind):
    station = pygasjl.read(ROOT / "examples" / "station.yaml").network.machines[0]
    drive = replace(station.drives[1], power_limit=(1e9, *[0.0] * 8))
    unit = replace(station.units[0], speed_min=9900.0, choke=(0.0, 0.0, 11.0))
    if kind == "piston":
        sizes = {"volume": 0.3, "efficiency": 0.9, "ratio_max": 1.5}
        unit = Piston(id="p", drive=drive.id, speed_min=200.0, speed_max=400.0, **sizes)
    gas = Gas(sound_speed=350.0, b1=1.0, b2=-9e-9)
    found = unit_range(unit, drive, Setting(gas, Scale(), 288.15, 2e6, 1.5e7, 1.7e7))
    points = sampled(found, np.random.default_rng(0))
    assert points.shape[1] > 100
    assert ((found.box[0, :, None] <= points) & (points <= found.box[1, :, None])).all()
    ratios = points[3] / points[2]
    assert found.ratios[0] <= ratios.min() + 1e-12
    assert ratios.max() <= found.ratios[1]
    directions = np.random.default_rng(0).normal(size=(20, 6)) * [0.1, 0.1, 1, 1, 0.1, 0]
    assert (directions @ points <= found.reach(directions)[:, None]).all()


@pytest.mark.parametrize("size", [11, 24, 40, 135, 582, 4197])
def test_gaslib(data, size):
    assert check(data / "gaslib" / f"GasLib-{size}.zip") > 0
