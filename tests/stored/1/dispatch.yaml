format: pygasjl-case
version: 1
name: dispatch
units: {pressure: Pa, pressure_difference: Pa, length: m, diameter: m, roughness: m, height: m, flow: kg/s,
  mass: kg, temperature: K, density: kg/m3, molar_mass: kg/mol, calorific_value: J/m3, speed: m/s, power: W,
  time: s, angle: rad, ramp: W/s, fuel_rate: kg/J}
gas: {temperature: 283.15, molar_mass: 0.017376, eos: cnga, norm_density: 0.78, calorific_value: 40000000.0}
nodes:
- {id: border, pressure_min: 4500000.0, pressure_max: 5500000.0}
- {id: field, pressure_min: 4000000.0, pressure_max: 5000000.0}
- {id: lng, pressure_min: 5000000.0, pressure_max: 6500000.0}
- {id: west1, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: west2, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: west3, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: west4, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: north1, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: north2, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: north3, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: mid1, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: mid2, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: mid3, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: east1, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: east2, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: east3, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: south1, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: south2, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: south3, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: south4, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: south5, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: works, pressure_min: 4500000.0, pressure_max: 7000000.0}
- {id: city1, pressure_min: 2500000.0, pressure_max: 4000000.0}
- {id: city2, pressure_min: 2500000.0, pressure_max: 4000000.0}
- {id: city3, pressure_min: 2500000.0, pressure_max: 4000000.0}
pipes:
- {id: west1-west2, from: west1, to: west2, length: 60000.0, diameter: 0.75, roughness: 2.0e-05}
- {id: west1-west2b, from: west1, to: west2, length: 60000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: west2-west3, from: west2, to: west3, length: 55000.0, diameter: 0.75, roughness: 2.0e-05}
- {id: west2-west3b, from: west2, to: west3, length: 55000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: west3-west4, from: west3, to: west4, length: 40000.0, diameter: 0.75, roughness: 2.0e-05}
- {id: west2-works, from: west2, to: works, length: 20000.0, diameter: 0.4, roughness: 2.0e-05}
- {id: north1-north2, from: north1, to: north2, length: 45000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: north1-north2b, from: north1, to: north2, length: 45000.0, diameter: 0.4, roughness: 2.0e-05}
- {id: north2-north3, from: north2, to: north3, length: 50000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: north3-mid2, from: north3, to: mid2, length: 35000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: north2-west3, from: north2, to: west3, length: 40000.0, diameter: 0.4, roughness: 2.0e-05}
- {id: mid1-mid2, from: mid1, to: mid2, length: 45000.0, diameter: 0.75, roughness: 2.0e-05}
- {id: mid2-mid3, from: mid2, to: mid3, length: 40000.0, diameter: 0.6, roughness: 2.0e-05}
- {id: mid3-east3, from: mid3, to: east3, length: 50000.0, diameter: 0.6, roughness: 2.0e-05}
- {id: east3-east2, from: east3, to: east2, length: 35000.0, diameter: 0.6, roughness: 2.0e-05}
- {id: east1-east2, from: east1, to: east2, length: 30000.0, diameter: 0.75, roughness: 2.0e-05}
- {id: east1-east2b, from: east1, to: east2, length: 30000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: mid1-south1, from: mid1, to: south1, length: 40000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: south1-south2, from: south1, to: south2, length: 35000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: mid3-south2, from: mid3, to: south2, length: 55000.0, diameter: 0.4, roughness: 2.0e-05}
- {id: south3-south4, from: south3, to: south4, length: 50000.0, diameter: 0.4, roughness: 2.0e-05}
- {id: south4-south5, from: south4, to: south5, length: 40000.0, diameter: 0.4, roughness: 2.0e-05}
- {id: city1-city2, from: city1, to: city2, length: 12000.0, diameter: 0.5, roughness: 2.0e-05}
- {id: city2-city3, from: city2, to: city3, length: 10000.0, diameter: 0.4, roughness: 2.0e-05}
control_valves:
- {id: city-gate, from: east2, to: city1, flow_min: 0.0, flow_max: 100.0, bypass: false}
compressors:
- {id: import, from: border, to: west1, flow_min: 0.0, flow_max: 200.0, ratio_max: 1.5}
- {id: gathering, from: field, to: north1, flow_min: 0.0, flow_max: 80.0, ratio_max: 1.7}
- {id: send-out, from: lng, to: east1, flow_min: 0.0, flow_max: 160.0, ratio_max: 1.3}
- {id: central, from: west4, to: mid1, flow_min: -150.0, flow_max: 200.0, ratio_max: 1.4, reverse: mirrored}
- {id: southern, from: south2, to: south3, flow_min: -40.0, flow_max: 60.0, ratio_max: 1.3}
supplies:
- {id: import, node: border, flow_max: 130.0, cost: 1080.0}
- {id: field, node: field, flow_max: 45.0, cost: 900.0}
- {id: lng, node: lng, flow_max: 130.0, cost: 1020.0}
- {id: biogas, node: city3, flow_max: 4.0, cost: 700.0}
- {id: small-field, node: works, flow_max: 8.0, cost: 1000.0}
- {id: cavern, node: south5, flow_max: 20.0, cost: 1600.0}
demands:
- {id: works, node: works, flow_min: 20.0, flow_max: 20.0}
- {id: west3, node: west3, flow_min: 20.0, flow_max: 20.0}
- {id: north3, node: north3, flow_min: 15.0, flow_max: 15.0}
- {id: mid2, node: mid2, flow_min: 35.0, flow_max: 35.0}
- {id: east3, node: east3, flow_min: 20.0, flow_max: 20.0}
- {id: south1, node: south1, flow_min: 20.0, flow_max: 20.0}
- {id: south4, node: south4, flow_min: 15.0, flow_max: 15.0}
- {id: south5, node: south5, flow_min: 8.0, flow_max: 8.0}
- {id: city2, node: city2, flow_min: 30.0, flow_max: 30.0}
- {id: city3, node: city3, flow_min: 15.0, flow_max: 15.0}
horizon:
  periods: 24
  step: 3600.0
  profiles:
    homes: [0.7, 0.66, 0.65, 0.68, 0.78, 1.0, 1.25, 1.34, 1.26, 1.12, 1.03, 0.98, 0.95, 0.94, 0.97, 1.06,
      1.2, 1.31, 1.3, 1.2, 1.06, 0.94, 0.85, 0.77]
    daytime: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0,
      1.0, 0.5, 0.0, 0.0, 0.0, 0.0]
    load: [0.62, 0.59, 0.58, 0.58, 0.61, 0.7, 0.84, 0.93, 0.95, 0.94, 0.93, 0.92, 0.9, 0.89, 0.89, 0.92,
      0.97, 1.0, 0.99, 0.94, 0.87, 0.79, 0.72, 0.66]
    wind: [0.75, 0.78, 0.74, 0.68, 0.6, 0.52, 0.43, 0.35, 0.3, 0.27, 0.25, 0.26, 0.28, 0.27, 0.23, 0.18,
      0.15, 0.16, 0.22, 0.33, 0.46, 0.58, 0.67, 0.72]
  demands: {west3: homes, north3: homes, mid2: homes, east3: homes, south1: homes, south4: homes, south5: homes,
    city2: homes, city3: homes}
  supplies: {lng: daytime}
power:
  base: 100000000.0
  unserved_cost: 3000.0
  buses:
  - {id: '1', reference: true}
  - {id: '2'}
  - {id: '3'}
  - {id: '4'}
  - {id: '5'}
  - {id: '6'}
  - {id: '7'}
  - {id: '8'}
  - {id: '9', shunt: 2000000.0}
  - {id: '10'}
  - {id: '11'}
  - {id: '12'}
  - {id: '13'}
  - {id: '14'}
  lines:
  - {id: 1-2, from: '1', to: '2', reactance: 0.02, resistance: 0.002, limit: 450000000.0}
  - {id: 1-4, from: '1', to: '4', reactance: 0.04, resistance: 0.004, limit: 400000000.0}
  - {id: 1-5, from: '1', to: '5', reactance: 0.05, resistance: 0.005, limit: 350000000.0}
  - {id: 2-3, from: '2', to: '3', reactance: 0.04, resistance: 0.004, limit: 350000000.0}
  - {id: 2-4, from: '2', to: '4', reactance: 0.035, resistance: 0.0035, limit: 400000000.0}
  - {id: 3-7, from: '3', to: '7', reactance: 0.05, resistance: 0.005, limit: 300000000.0}
  - {id: 4-5, from: '4', to: '5', reactance: 0.02, resistance: 0.002, limit: 350000000.0}
  - {id: 5-6, from: '5', to: '6', reactance: 0.045, resistance: 0.0045, limit: 300000000.0}
  - {id: 6-7, from: '6', to: '7', reactance: 0.04, resistance: 0.004, limit: 350000000.0}
  - {id: 7-8, from: '7', to: '8', reactance: 0.03, resistance: 0.003, limit: 250000000.0}
  - {id: 4-9, from: '4', to: '9', reactance: 0.05, tap: 0.98, limit: 250000000.0}
  - {id: 5-10, from: '5', to: '10', reactance: 0.06, tap: 0.97, limit: 200000000.0}
  - {id: 6-13, from: '6', to: '13', reactance: 0.055, tap: 1.02, limit: 250000000.0}
  - {id: 9-10, from: '9', to: '10', reactance: 0.05, resistance: 0.005, limit: 150000000.0}
  - {id: 9-11, from: '9', to: '11', reactance: 0.07, resistance: 0.007, limit: 120000000.0}
  - {id: 10-14, from: '10', to: '14', reactance: 0.08, resistance: 0.008, limit: 120000000.0}
  - {id: 11-12, from: '11', to: '12', reactance: 0.06, resistance: 0.006, limit: 200000000.0}
  - {id: 12-13, from: '12', to: '13', reactance: 0.07, resistance: 0.007, limit: 150000000.0}
  - {id: 13-14, from: '13', to: '14', reactance: 0.06, resistance: 0.006, limit: 150000000.0}
  - {id: 8-14, from: '8', to: '14', reactance: 0.09, resistance: 0.009, limit: 120000000.0}
  generators:
  - {id: coal, bus: '1', power_min: 150000000.0, power_max: 600000000.0, ramp_up: 22222.222222222223,
    ramp_down: 22222.222222222223, cost: 28.0, cost_quadratic: 0.015, cost_fixed: 900.0}
  - {id: wind, bus: '3', power_max: 500000000.0, profile: wind}
  - {id: ccgt-west, bus: '2', power_max: 450000000.0, ramp_up: 41666.666666666664, ramp_down: 41666.666666666664,
    cost: 3.0, gas_node: west4, fuel_rate: 3.482142857142857e-08}
  - {id: ccgt-east, bus: '6', power_max: 400000000.0, ramp_up: 41666.666666666664, ramp_down: 41666.666666666664,
    cost: 3.0, gas_node: east3, fuel_rate: 3.679245283018868e-08}
  - {id: peaker, bus: '12', power_max: 250000000.0, cost: 5.0, gas_node: south4, fuel_rate: 5.416666666666666e-08}
  - {id: oil, bus: '8', power_max: 200000000.0, cost: 110.0, cost_quadratic: 0.05}
  loads:
  - {id: load_2, bus: '2', power: 120000000.0, profile: load}
  - {id: load_4, bus: '4', power: 220000000.0, profile: load}
  - {id: load_5, bus: '5', power: 160000000.0, profile: load}
  - {id: load_7, bus: '7', power: 180000000.0, profile: load}
  - {id: load_9, bus: '9', power: 200000000.0, profile: load}
  - {id: load_10, bus: '10', power: 110000000.0, profile: load}
  - {id: load_11, bus: '11', power: 90000000.0, profile: load}
  - {id: load_13, bus: '13', power: 170000000.0, profile: load}
  - {id: load_14, bus: '14', power: 150000000.0, profile: load}
operation:
  end: at_least
  unserved_cost: 20000.0
  stations:
  - {id: import, fuel_share: 0.004, may_close: false, forward_bypass: false}
  - {id: gathering, fuel_share: 0.004, may_close: false, forward_bypass: false}
  - {id: send-out, fuel_share: 0.004, may_close: false, forward_bypass: false}
  - {id: central, fuel_share: 0.004, may_close: false, forward_bypass: false}
  - {id: southern, fuel_share: 0.004, may_close: false, forward_bypass: false}
nominations:
  dispatch: {}
