format: pygasjl-case
version: 1
name: case
units: {pressure: Pa, pressure_difference: Pa, length: m, diameter: m, roughness: m, height: m, flow: kg/s,
  mass: kg, temperature: K, density: kg/m3, molar_mass: kg/mol, calorific_value: J/m3, speed: m/s, power: W,
  time: s, volume_flow: m3/s, volume: m3, torque: Nm, angle: rad, ramp: W/s, fuel_rate: kg/J}
gas: {temperature: 288.15, molar_mass: 0.017376, eos: ideal, sound_speed: 350.0}
nodes:
- {id: a, pressure_min: 3000000.0, pressure_max: 7000000.0}
- {id: b, pressure_min: 3000000.0, pressure_max: 7000000.0}
pipes:
- {id: p, from: a, to: b, length: 50000.0, diameter: 0.5, friction: 0.01}
supplies:
- {id: in_a, node: a, flow_max: 500.0, cost: 1.0}
demands:
- {id: out_b, node: b, flow_min: 400.0, flow_max: 400.0}
nominations:
  case: {}
