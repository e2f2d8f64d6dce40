"""Small cases over time, as documents that a test can change before it reads them."""

import copy
import importlib.util
from pathlib import Path

import yaml

import pygasjl

EXAMPLES = Path(__file__).parent.parent / "examples"

# A cheap supply behind a compressor, a dear one beyond the town, and a gas-fired unit between.
SMALL = yaml.safe_load("""
format: pygasjl-case
version: 1
name: small
units: {pressure: bar, length: km, diameter: mm, flow: kg/s, power: MW, ramp: MW/h, angle: deg}
gas: {eos: ideal, sound_speed: 350 m/s}
nodes:
  - {id: well, pressure_min: 40, pressure_max: 50}
  - {id: a, pressure_min: 40, pressure_max: 65}
  - {id: town, pressure_min: 40, pressure_max: 65}
  - {id: port, pressure_min: 40, pressure_max: 65}
pipes:
  - {id: main, from: a, to: town, length: 80, diameter: 500, friction: 0.01}
  - {id: spur, from: town, to: port, length: 30, diameter: 400, friction: 0.01}
compressors: [{id: boost, from: well, to: a, ratio_max: 1.5}]
supplies:
  - {id: cheap, node: well, flow_max: 100, cost: 700}
  - {id: dear, node: port, flow_max: 60, cost: 1100}
demands: [{node: town, flow: 70}]
horizon: {profiles: {day: [0.6, 1.0, 1.5]}, demands: day}
operation:
  stations: [{id: boost, fuel_share: 0.01}]
  supplies: [{id: dear, cost_quadratic: 4}]
power:
  load_profile: day
  buses: [{id: west}, {id: east, shunt: 1}, {id: south}]
  lines:
    - {id: we, from: west, to: east, resistance: 0.01, reactance: 0.1, limit: 120}
    - {id: ws, from: west, to: south, resistance: 0.02, reactance: 0.1}
    - {id: se, from: south, to: east, reactance: 0.1, tap: 0.95, shift: 1}
  generators:
    - {id: coal, bus: west, power_max: 400, cost: 20, cost_quadratic: 0.05, ramp_up: 100}
    - {id: turbine, bus: east, power_max: 300, gas_node: town, fuel_rate: 0.05 kg/s/MW}
  loads: [{bus: east, power: 200}, {bus: south, power: 40}]
""")


def small(**replaced):
    """A key set to None is left out."""
    document = copy.deepcopy(SMALL) | replaced
    return {key: value for key, value in document.items() if value is not None}


def written(folder, document):
    path = folder / "case.yaml"
    path.write_text(yaml.safe_dump(document))
    return path


def read(folder, document):
    return pygasjl.read(written(folder, document))


def series(result, table, element, column):
    return result.table(table).loc[element, column].to_numpy()


def public_cases(data, folder):
    spec = importlib.util.spec_from_file_location("power_cases", EXAMPLES / "power_cases.py")
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    return script.write_cases(data / "power", folder)
