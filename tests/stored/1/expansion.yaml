format: pygasjl-case
version: 1
name: expansion
units: {pressure: Pa, pressure_difference: Pa, length: m, diameter: m, roughness: m, height: m, flow: kg/s,
  mass: kg, temperature: K, density: kg/m3, molar_mass: kg/mol, calorific_value: J/m3, speed: m/s, power: W,
  time: s, angle: rad, ramp: W/s, fuel_rate: kg/J}
gas: {temperature: 288.15, molar_mass: 0.017376, eos: cnga}
nodes:
- {id: terminal, pressure_min: 5000000.0, pressure_max: 7000000.0, x: 0.0, y: 1.0}
- {id: junction, pressure_min: 3000000.0, pressure_max: 7000000.0, x: 2.0, y: 1.0}
- {id: valley, pressure_min: 3000000.0, pressure_max: 7000000.0, x: 3.2, y: 1.3}
- {id: valley east, pressure_min: 3000000.0, pressure_max: 7000000.0, x: 3.5, y: 1.3}
- {id: city, pressure_min: 4500000.0, pressure_max: 7000000.0, x: 5.0, y: 1.0}
- {id: works, pressure_min: 3500000.0, pressure_max: 7000000.0, x: 2.3, y: 0.0}
- {id: port, pressure_min: 4000000.0, pressure_max: 7000000.0, x: 4.6, y: 0.0}
pipes:
- {id: trunk, from: terminal, to: junction, length: 80000.0, diameter: 0.7000000000000001, roughness: 5.0e-05}
- {id: west, from: junction, to: valley, length: 45000.0, diameter: 0.6, roughness: 5.0e-05}
- {id: east, from: valley east, to: city, length: 55000.0, diameter: 0.6, roughness: 5.0e-05}
- {id: spur, from: junction, to: works, length: 35000.0, diameter: 0.5, roughness: 5.0e-05}
- {id: coast, from: city, to: port, length: 30000.0, diameter: 0.4, roughness: 5.0e-05}
- {id: loop 400, from: terminal, to: junction, length: 80000.0, diameter: 0.4, roughness: 5.0e-05, build_cost: 68.0,
  choice: loop}
- {id: loop 500, from: terminal, to: junction, length: 80000.0, diameter: 0.5, roughness: 5.0e-05, build_cost: 83.0,
  choice: loop}
- {id: loop 700, from: terminal, to: junction, length: 80000.0, diameter: 0.7000000000000001, roughness: 5.0e-05,
  build_cost: 112.0, choice: loop}
- {id: link, from: works, to: port, length: 60000.0, diameter: 0.4, roughness: 5.0e-05, build_cost: 51.0}
valves:
- {id: valley valve, from: valley, to: valley east}
compressors:
- {id: booster, from: valley, to: valley east, ratio_max: 1.3, reverse: mirrored, build_cost: 60.0}
supplies:
- {id: terminal, node: terminal, flow_max: 200.0}
demands:
- {id: city, node: city, flow_min: 55.0, flow_max: 55.0}
- {id: works, node: works, flow_min: 35.0, flow_max: 35.0}
- {id: port, node: port, flow_min: 20.0, flow_max: 20.0}
nominations:
  expansion: {}
