# A day of a made-up region: 25 gas nodes and 14 buses, joined by three gas-fired units.
#
# Pipeline gas comes from the west. The LNG terminal in the east sends out by day only, so the pipe
# between `mid3` and `east3` carries gas eastwards at night and westwards by day.
format: pygasjl-case
version: 1
name: dispatch
units: {pressure: bar, length: km, diameter: mm, roughness: mm, flow: kg/s, power: MW, ramp: MW/h}
gas: {temperature: 283.15 K, norm_density: 0.78 kg/m3, calorific_value: 40 MJ/m3}

nodes:
  - {id: border, pressure_min: 45, pressure_max: 55}
  - {id: field, pressure_min: 40, pressure_max: 50}
  - {id: lng, pressure_min: 50, pressure_max: 65}
  - &trunk {id: west1, pressure_min: 45, pressure_max: 70}
  - {<<: *trunk, id: west2}
  - {<<: *trunk, id: west3}
  - {<<: *trunk, id: west4}
  - {<<: *trunk, id: north1}
  - {<<: *trunk, id: north2}
  - {<<: *trunk, id: north3}
  - {<<: *trunk, id: mid1}
  - {<<: *trunk, id: mid2}
  - {<<: *trunk, id: mid3}
  - {<<: *trunk, id: east1}
  - {<<: *trunk, id: east2}
  - {<<: *trunk, id: east3}
  - {<<: *trunk, id: south1}
  - {<<: *trunk, id: south2}
  - {<<: *trunk, id: south3}
  - {<<: *trunk, id: south4}
  - {<<: *trunk, id: south5}
  - {<<: *trunk, id: works}
  - &city {id: city1, pressure_min: 25, pressure_max: 40}
  - {<<: *city, id: city2}
  - {<<: *city, id: city3}

pipes:
  - {id: west1-west2, from: west1, to: west2, length: 60, diameter: 750, roughness: 0.02}
  - {id: west1-west2b, from: west1, to: west2, length: 60, diameter: 500, roughness: 0.02}
  - {id: west2-west3, from: west2, to: west3, length: 55, diameter: 750, roughness: 0.02}
  - {id: west2-west3b, from: west2, to: west3, length: 55, diameter: 500, roughness: 0.02}
  - {id: west3-west4, from: west3, to: west4, length: 40, diameter: 750, roughness: 0.02}
  - {id: west2-works, from: west2, to: works, length: 20, diameter: 400, roughness: 0.02}
  - {id: north1-north2, from: north1, to: north2, length: 45, diameter: 500, roughness: 0.02}
  - {id: north1-north2b, from: north1, to: north2, length: 45, diameter: 400, roughness: 0.02}
  - {id: north2-north3, from: north2, to: north3, length: 50, diameter: 500, roughness: 0.02}
  - {id: north3-mid2, from: north3, to: mid2, length: 35, diameter: 500, roughness: 0.02}
  - {id: north2-west3, from: north2, to: west3, length: 40, diameter: 400, roughness: 0.02}
  - {id: mid1-mid2, from: mid1, to: mid2, length: 45, diameter: 750, roughness: 0.02}
  - {id: mid2-mid3, from: mid2, to: mid3, length: 40, diameter: 600, roughness: 0.02}
  - {id: mid3-east3, from: mid3, to: east3, length: 50, diameter: 600, roughness: 0.02}
  - {id: east3-east2, from: east3, to: east2, length: 35, diameter: 600, roughness: 0.02}
  - {id: east1-east2, from: east1, to: east2, length: 30, diameter: 750, roughness: 0.02}
  - {id: east1-east2b, from: east1, to: east2, length: 30, diameter: 500, roughness: 0.02}
  - {id: mid1-south1, from: mid1, to: south1, length: 40, diameter: 500, roughness: 0.02}
  - {id: south1-south2, from: south1, to: south2, length: 35, diameter: 500, roughness: 0.02}
  - {id: mid3-south2, from: mid3, to: south2, length: 55, diameter: 400, roughness: 0.02}
  - {id: south3-south4, from: south3, to: south4, length: 50, diameter: 400, roughness: 0.02}
  - {id: south4-south5, from: south4, to: south5, length: 40, diameter: 400, roughness: 0.02}
  - {id: city1-city2, from: city1, to: city2, length: 12, diameter: 500, roughness: 0.02}
  - {id: city2-city3, from: city2, to: city3, length: 10, diameter: 400, roughness: 0.02}

compressors:
  - {id: import, from: border, to: west1, ratio_max: 1.5, flow_min: 0, flow_max: 200}
  - {id: gathering, from: field, to: north1, ratio_max: 1.7, flow_min: 0, flow_max: 80}
  - {id: send-out, from: lng, to: east1, ratio_max: 1.3, flow_min: 0, flow_max: 160}
  - {id: central, from: west4, to: mid1, ratio_max: 1.4, flow_min: -150, flow_max: 200,
     reverse: mirrored}
  - {id: southern, from: south2, to: south3, ratio_max: 1.3, flow_min: -40, flow_max: 60}

control_valves:
  - {id: city-gate, from: east2, to: city1, flow_min: 0, flow_max: 100, bypass: false}

supplies:  # a cost is per kg/s and hour, so 1080 is 0.30 per kg
  - {id: import, node: border, flow_max: 130, cost: 1080}
  - {id: field, node: field, flow_max: 45, cost: 900}
  - {id: lng, node: lng, flow_max: 150, cost: 1300}
  - {id: biogas, node: city3, flow_max: 4, cost: 700}
  - {id: small-field, node: works, flow_max: 8, cost: 1000}
  - {id: cavern, node: south5, flow_max: 20, cost: 1600}

demands:
  - {node: works, flow: 20}
  - {node: west3, flow: 20}
  - {node: north3, flow: 15}
  - {node: mid2, flow: 35}
  - {node: east3, flow: 20}
  - {node: south1, flow: 20}
  - {node: south4, flow: 15}
  - {node: south5, flow: 8}
  - {node: city2, flow: 30}
  - {node: city3, flow: 15}

operation:
  unserved_cost: 20000
  stations: {fuel_share: 0.004, may_close: false, forward_bypass: false}  # every compressor

horizon:
  periods: 24
  step: 1 h
  demands: {west3: homes, north3: homes, mid2: homes, east3: homes, south1: homes, south4: homes,
            south5: homes, city2: homes, city3: homes}
  supplies: {lng: daytime}
  profiles:
    homes: [0.70, 0.66, 0.65, 0.68, 0.78, 1.00, 1.25, 1.34, 1.26, 1.12, 1.03, 0.98,
            0.95, 0.94, 0.97, 1.06, 1.20, 1.31, 1.30, 1.20, 1.06, 0.94, 0.85, 0.77]
    daytime: [0, 0, 0, 0, 0, 0, 0.5, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0.5, 0, 0, 0, 0]
    load: [0.62, 0.59, 0.58, 0.58, 0.61, 0.70, 0.84, 0.93, 0.95, 0.94, 0.93, 0.92,
           0.90, 0.89, 0.89, 0.92, 0.97, 1.00, 0.99, 0.94, 0.87, 0.79, 0.72, 0.66]
    wind: [0.75, 0.78, 0.74, 0.68, 0.60, 0.52, 0.43, 0.35, 0.30, 0.27, 0.25, 0.26,
           0.28, 0.27, 0.23, 0.18, 0.15, 0.16, 0.22, 0.33, 0.46, 0.58, 0.67, 0.72]

power:
  unserved_cost: 3000
  load_profile: load
  buses: [{id: 1, reference: true}, {id: 2}, {id: 3}, {id: 4}, {id: 5}, {id: 6}, {id: 7}, {id: 8},
          {id: 9, shunt: 2}, {id: 10}, {id: 11}, {id: 12}, {id: 13}, {id: 14}]
  generators:
    - {id: coal, bus: 1, power_min: 150, power_max: 600, ramp_up: 80, ramp_down: 80,
       cost: 28, cost_quadratic: 0.015, cost_fixed: 900}
    - {id: wind, bus: 3, power_max: 500, profile: wind}
    - {id: ccgt-west, bus: 2, power_max: 450, ramp_up: 150, ramp_down: 150,
       cost: 3, gas_node: west4, efficiency: 0.56}
    - {id: ccgt-east, bus: 6, power_max: 400, ramp_up: 150, ramp_down: 150,
       cost: 3, gas_node: east3, efficiency: 0.53}
    - {id: peaker, bus: 12, power_max: 250, cost: 5, gas_node: south4, efficiency: 0.36}
    - {id: oil, bus: 8, power_max: 200, cost: 110, cost_quadratic: 0.05}
  loads:
    - {bus: 2, power: 120}
    - {bus: 4, power: 220}
    - {bus: 5, power: 160}
    - {bus: 7, power: 180}
    - {bus: 9, power: 200}
    - {bus: 10, power: 110}
    - {bus: 11, power: 90}
    - {bus: 13, power: 170}
    - {bus: 14, power: 150}
  lines:
    - {id: 1-2, from: 1, to: 2, reactance: 0.02, resistance: 0.002, limit: 450}
    - {id: 1-4, from: 1, to: 4, reactance: 0.04, resistance: 0.004, limit: 400}
    - {id: 1-5, from: 1, to: 5, reactance: 0.05, resistance: 0.005, limit: 350}
    - {id: 2-3, from: 2, to: 3, reactance: 0.04, resistance: 0.004, limit: 350}
    - {id: 2-4, from: 2, to: 4, reactance: 0.035, resistance: 0.0035, limit: 400}
    - {id: 3-7, from: 3, to: 7, reactance: 0.05, resistance: 0.005, limit: 300}
    - {id: 4-5, from: 4, to: 5, reactance: 0.02, resistance: 0.002, limit: 350}
    - {id: 5-6, from: 5, to: 6, reactance: 0.045, resistance: 0.0045, limit: 300}
    - {id: 6-7, from: 6, to: 7, reactance: 0.04, resistance: 0.004, limit: 350}
    - {id: 7-8, from: 7, to: 8, reactance: 0.03, resistance: 0.003, limit: 250}
    - {id: 4-9, from: 4, to: 9, reactance: 0.05, tap: 0.98, limit: 250}
    - {id: 5-10, from: 5, to: 10, reactance: 0.06, tap: 0.97, limit: 200}
    - {id: 6-13, from: 6, to: 13, reactance: 0.055, tap: 1.02, limit: 250}
    - {id: 9-10, from: 9, to: 10, reactance: 0.05, resistance: 0.005, limit: 150}
    - {id: 9-11, from: 9, to: 11, reactance: 0.07, resistance: 0.007, limit: 120}
    - {id: 10-14, from: 10, to: 14, reactance: 0.08, resistance: 0.008, limit: 120}
    - {id: 11-12, from: 11, to: 12, reactance: 0.06, resistance: 0.006, limit: 200}
    - {id: 12-13, from: 12, to: 13, reactance: 0.07, resistance: 0.007, limit: 150}
    - {id: 13-14, from: 13, to: 14, reactance: 0.06, resistance: 0.006, limit: 150}
    - {id: 8-14, from: 8, to: 14, reactance: 0.09, resistance: 0.009, limit: 120}
