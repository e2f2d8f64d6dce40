format: pygasjl-case
version: 1
name: town
units: {pressure: Pa, pressure_difference: Pa, length: m, diameter: m, roughness: m, height: m, flow: kg/s,
  mass: kg, temperature: K, density: kg/m3, molar_mass: kg/mol, calorific_value: J/m3, speed: m/s, power: W,
  time: s, angle: rad, ramp: W/s, fuel_rate: kg/J}
gas: {temperature: 283.15, molar_mass: 0.0174, eos: cnga}
nodes:
- {id: field, pressure_min: 4000000.0, pressure_max: 6500000.0, x: 0.0, y: 0.0}
- {id: station_in, pressure_min: 3500000.0, pressure_max: 7000000.0, x: 60.0, y: 0.0}
- {id: station_out, pressure_min: 3500000.0, pressure_max: 7000000.0, x: 66.0, y: 0.0}
- {id: junction, pressure_min: 3500000.0, pressure_max: 7000000.0, x: 146.0, y: 0.0}
- {id: cavern, pressure_min: 3500000.0, pressure_max: 7000000.0, x: 146.0, y: -10.0}
- {id: town, pressure_min: 4200000.0, pressure_max: 7000000.0, x: 166.0, y: 0.0}
pipes:
- {id: west, from: field, to: station_in, length: 60000.0, diameter: 0.6, roughness: 2.0e-05}
- {id: east, from: station_out, to: junction, length: 80000.0, diameter: 0.6, roughness: 2.0e-05}
- {id: spur, from: cavern, to: junction, length: 10000.0, diameter: 0.4, roughness: 2.0e-05}
- {id: feeder, from: junction, to: town, length: 20000.0, diameter: 0.6, roughness: 2.0e-05}
compressors:
- {id: booster, from: station_in, to: station_out, ratio_min: 1.1, ratio_max: 1.5}
supplies:
- {id: field, node: field, flow_max: 100.0}
demands:
- {id: town, node: town, flow_min: 80.0, flow_max: 80.0}
horizon:
  periods: 24
  step: 3600.0
  profiles:
    day: [0.65, 0.6, 0.6, 0.6, 0.65, 0.75, 0.95, 1.15, 1.2, 1.05, 0.95, 0.9, 0.9, 0.85, 0.9, 1.0, 1.2,
      1.35, 1.4, 1.35, 1.2, 1.0, 0.85, 0.7]
  demands: {town: day}
storage:
  stores:
  - {id: cavern, node: cavern, level_min: 50000.0, level_max: 600000.0, level_start: 200000.0, injection_max: 15.0,
    withdrawal_max: 20.0, injection_efficiency: 0.99, withdrawal_cost: 0.002}
  compressors:
  - {id: booster, min_up: 10800.0, min_down: 7200.0, startup_cost: 300.0, ratio_min: 1.1, ratio_max: 1.5,
    bypass: true, reverse: blocked}
  lift_weight: 1.0
  change_weight: 1.0
nominations:
  town: {}
