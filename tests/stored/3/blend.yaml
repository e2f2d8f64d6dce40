format: pygasjl-case
version: 1
name: case
units: {pressure: Pa, pressure_difference: Pa, length: m, diameter: m, roughness: m, height: m, flow: kg/s,
  mass: kg, temperature: K, density: kg/m3, molar_mass: kg/mol, calorific_value: J/m3, speed: m/s, power: W,
  time: s, volume_flow: m3/s, volume: m3, torque: Nm, angle: rad, ramp: W/s, fuel_rate: kg/J}
gas:
  temperature: 288.15
  composition: {methane: 0.8, hydrogen: 0.2}
nodes:
- {id: n0, pressure_min: 2000000.0, pressure_max: 6000000.0, height: 60.0}
- {id: n1, pressure_min: 3000000.0, pressure_max: 6000000.0, height: 241.0}
- {id: n2, pressure_min: 4000000.0, pressure_max: 6000000.0, height: 107.0}
- {id: n3, pressure_min: 2000000.0, pressure_max: 6000000.0, height: 14.0}
- {id: n4, pressure_min: 3000000.0, pressure_max: 6000000.0, height: 1.0}
- {id: n5, pressure_min: 4000000.0, pressure_max: 6000000.0, height: 136.0}
- {id: n6, pressure_min: 4000000.0, pressure_max: 5000000.0, height: 52.0}
- {id: n7, pressure_min: 3000000.0, pressure_max: 5000000.0, height: 11.0}
- {id: n8, pressure_min: 2000000.0, pressure_max: 7000000.0, height: 277.0}
pipes:
- {id: a0, from: n0, to: n1, length: 97714.4672309733, diameter: 0.5, friction: 0.01}
- {id: a4, from: n4, to: n5, length: 47820.8480385796, diameter: 0.6, friction: 0.01}
- {id: a5, from: n6, to: n5, length: 110073.051747834, diameter: 0.6, friction: 0.01}
- {id: a6, from: n7, to: n6, length: 115282.79096062499, diameter: 0.35000000000000003, friction: 0.01}
- {id: a7, from: n8, to: n7, length: 104264.403956037, diameter: 0.6, friction: 0.01}
- {id: a8, from: n7, to: n6, length: 24217.4370367423, diameter: 0.6, friction: 0.01}
- {id: a9, from: n0, to: n7, length: 114469.119207364, diameter: 0.5, friction: 0.01}
resistors:
- {id: a3, from: n4, to: n3, diameter: 0.4, drag: 60.0}
control_valves:
- {id: a1, from: n2, to: n1, reverse: mirrored}
- {id: a2, from: n2, to: n3, drag_in: 40.0, diameter_in: 0.4}
supplies:
- {id: in_n0, node: n0, flow_max: 40.1743224951079, cost: 1.0}
- {id: in_n6, node: n6, flow_max: 99.4120512797224, cost: 2.0}
- {id: in_n1, node: n1, flow_max: 126.508882398678, cost: 3.0}
demands:
- {id: out_n1, node: n1, flow_min: 11.5568725981365, flow_max: 11.5568725981365}
- {id: out_n2, node: n2, flow_min: 24.9927592381742, flow_max: 24.9927592381742}
- {id: out_n8, node: n8, flow_min: 35.2284742257018, flow_max: 35.2284742257018}
- {id: out_n7, node: n7, flow_min: 26.7685545150978, flow_max: 26.7685545150978}
- {id: out_n4, node: n4, flow_min: 22.5378132553625, flow_max: 22.5378132553625}
nominations:
  case: {}
