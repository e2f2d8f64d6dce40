# A winter day on the 12-node gas system of Klatzer, Wogrin, Tejada-Arango and Morales-España,
# coupled to a 24-bus grid.
#
# "Paper" marks figures from their Tables 1 and 2 and their text. "Ours" marks what the paper does
# not print and we chose, so costs and schedules will not match theirs digit for digit.
format: pygasjl-case
version: 1
name: linepack
units: {pressure: bar, length: km, diameter: mm, flow: 1000m3/h, power: MW, ramp: MW/h}

# Ours, chosen with the friction factor so that every pipe has the flow constant and the linepack
# factor of Table 2. The paper puts gauge pressures into its equations as they are; so do we.
gas: {eos: ideal, sound_speed: 330.924 m/s, norm_density: 0.75 kg/m3, calorific_value: 11 kWh/m3}

nodes:  # paper
  - &node {id: 1, pressure_min: 43, pressure_max: 68}
  - {<<: *node, id: 2}
  - {<<: *node, id: 3}
  - {<<: *node, id: 4}
  - {<<: *node, id: 5}
  - {<<: *node, id: 6}
  - {<<: *node, id: 7}
  - {<<: *node, id: 8}
  - {<<: *node, id: 9}
  - {<<: *node, id: 10}
  - {<<: *node, id: 11}
  - {<<: *node, id: 12}

pipes:  # paper; Table 2 prints 50 km for 6-8, but its constants are those of 80 km
  - &pipe {id: 1-2, from: 1, to: 2, length: 70, diameter: 800, friction: 0.015995}
  - {<<: *pipe, id: 3-5, from: 3, to: 5, length: 70}
  - {<<: *pipe, id: 4-7, from: 4, to: 7, length: 70}
  - {<<: *pipe, id: 5-4, from: 5, to: 4, length: 60}
  - {<<: *pipe, id: 5-6, from: 5, to: 6, length: 60}
  - {<<: *pipe, id: 6-8, from: 6, to: 8, length: 80}
  - {<<: *pipe, id: 9-10, from: 9, to: 10, length: 40}
  - {<<: *pipe, id: 10-11, from: 10, to: 11, length: 40}
  - {<<: *pipe, id: 11-12, from: 11, to: 12, length: 100}

compressors:  # ours; as in the paper they work one way, and may lower the pressure too
  - {id: C1, from: 2, to: 4, ratio_min: 0, ratio_max: 1.2, flow_max: 1000, bypass: false}
  - {id: C2, from: 8, to: 9, ratio_min: 0, ratio_max: 1.3, flow_max: 1000, bypass: false}

supplies:  # ours, but the paper's spread of costs: +0.8%, +0%, +0.4%. 2300 is 0.48 per m3.
  - {id: GS1, node: 1, flow_max: 400, cost: 2318.4}
  - {id: GS2, node: 3, flow_max: 500, cost: 2300}
  - {id: GS3, node: 11, flow_max: 400, cost: 2309.2}

demands:  # ours, sized so that a day's gas is near that of the paper's Table 8
  - {node: 5, flow: 135}
  - {node: 6, flow: 135}
  - {node: 7, flow: 160}
  - {node: 12, flow: 110}

operation:  # ours
  unserved_cost: 24000
  stations: {fuel_share: 0.002, may_close: false}

horizon:  # ours
  periods: 24
  step: 1 h
  demands: gas
  profiles:
    gas: [0.80, 0.78, 0.78, 0.80, 0.86, 1.00, 1.16, 1.22, 1.18, 1.10, 1.04, 1.00,
          0.97, 0.96, 0.98, 1.03, 1.11, 1.17, 1.18, 1.13, 1.05, 0.97, 0.89, 0.84]
    load: [0.68, 0.65, 0.63, 0.63, 0.66, 0.74, 0.87, 0.95, 0.97, 0.97, 0.97, 0.96,
           0.94, 0.93, 0.92, 0.93, 0.97, 1.00, 0.99, 0.95, 0.89, 0.83, 0.78, 0.72]
    wind: [0.42, 0.43, 0.41, 0.39, 0.37, 0.34, 0.32, 0.30, 0.29, 0.28, 0.28, 0.29,
           0.30, 0.30, 0.29, 0.28, 0.27, 0.27, 0.29, 0.32, 0.35, 0.38, 0.40, 0.41]
    sun: [0, 0, 0, 0, 0, 0, 0, 0, 0.03, 0.10, 0.17, 0.21,
          0.22, 0.19, 0.12, 0.04, 0, 0, 0, 0, 0, 0, 0, 0]

power:
  unserved_cost: 3000  # ours
  load_profile: load
  generators:  # paper, but for the buses, the gas nodes and the split of 6000 MW wind and 3130 MW sun
    - {id: G1, bus: 13, gas_node: 12, power_min: 280, power_max: 480,
       ramp_up: 200, ramp_down: 200, cost: 4, heat_rate: 1.96}
    - {id: G2, bus: 15, gas_node: 7, power_min: 260, power_max: 404,
       ramp_up: 144, ramp_down: 144, cost: 4, heat_rate: 1.79}
    - {id: G3, bus: 1, gas_node: 10, power_min: 116, power_max: 240,
       ramp_up: 124, ramp_down: 124, cost: 4, heat_rate: 2.17}
    - {id: G4, bus: 7, gas_node: 6, power_min: 116, power_max: 240,
       ramp_up: 124, ramp_down: 124, cost: 4, heat_rate: 2.17}
    - {id: G5, bus: 2, gas_node: 10, power_min: 77, power_max: 112,
       ramp_up: 35, ramp_down: 35, cost: 4, heat_rate: 2.57}
    - {id: wind_3, bus: 3, power_max: 800, profile: wind, cost: 2}
    - {id: wind_5, bus: 5, power_max: 700, profile: wind, cost: 2}
    - {id: wind_7, bus: 7, power_max: 600, profile: wind, cost: 2}
    - {id: wind_16, bus: 16, power_max: 1300, profile: wind, cost: 2}
    - {id: wind_21, bus: 21, power_max: 1300, profile: wind, cost: 2}
    - {id: wind_23, bus: 23, power_max: 1300, profile: wind, cost: 2}
    - {id: sun_6, bus: 6, power_max: 600, profile: sun}
    - {id: sun_9, bus: 9, power_max: 800, profile: sun}
    - {id: sun_14, bus: 14, power_max: 830, profile: sun}
    - {id: sun_19, bus: 19, power_max: 900, profile: sun}
  # Ours: the IEEE Reliability Test System, rounded from the tables of Raheli, Werner and Kazempour.
  buses: [{id: 1}, {id: 2}, {id: 3}, {id: 4}, {id: 5}, {id: 6}, {id: 7}, {id: 8},
          {id: 9}, {id: 10}, {id: 11}, {id: 12}, {id: 13}, {id: 14}, {id: 15}, {id: 16},
          {id: 17}, {id: 18}, {id: 19}, {id: 20}, {id: 21}, {id: 22}, {id: 23}, {id: 24}]
  loads:
    - {bus: 1, power: 100}
    - {bus: 2, power: 90}
    - {bus: 3, power: 165}
    - {bus: 4, power: 70}
    - {bus: 5, power: 65}
    - {bus: 6, power: 125}
    - {bus: 7, power: 115}
    - {bus: 8, power: 160}
    - {bus: 9, power: 160}
    - {bus: 10, power: 180}
    - {bus: 13, power: 245}
    - {bus: 14, power: 180}
    - {bus: 15, power: 295}
    - {bus: 16, power: 95}
    - {bus: 18, power: 310}
    - {bus: 19, power: 170}
    - {bus: 20, power: 120}
  lines:
    - {id: 1-2, from: 1, to: 2, reactance: 0.015, limit: 175}
    - {id: 1-3, from: 1, to: 3, reactance: 0.23, limit: 175}
    - {id: 1-5, from: 1, to: 5, reactance: 0.091, limit: 350}
    - {id: 2-4, from: 2, to: 4, reactance: 0.14, limit: 175}
    - {id: 2-6, from: 2, to: 6, reactance: 0.2, limit: 175}
    - {id: 3-9, from: 3, to: 9, reactance: 0.13, limit: 175}
    - {id: 3-24, from: 3, to: 24, reactance: 0.084, limit: 400}
    - {id: 4-9, from: 4, to: 9, reactance: 0.11, limit: 175}
    - {id: 5-10, from: 5, to: 10, reactance: 0.094, limit: 350}
    - {id: 6-10, from: 6, to: 10, reactance: 0.064, limit: 175}
    - {id: 7-8, from: 7, to: 8, reactance: 0.065, limit: 350}
    - {id: 8-9, from: 8, to: 9, reactance: 0.18, limit: 175}
    - {id: 8-10, from: 8, to: 10, reactance: 0.18, limit: 175}
    - {id: 9-11, from: 9, to: 11, reactance: 0.084, limit: 400}
    - {id: 9-12, from: 9, to: 12, reactance: 0.084, limit: 400}
    - {id: 10-11, from: 10, to: 11, reactance: 0.084, limit: 400}
    - {id: 10-12, from: 10, to: 12, reactance: 0.084, limit: 400}
    - {id: 11-13, from: 11, to: 13, reactance: 0.049, limit: 500}
    - {id: 11-14, from: 11, to: 14, reactance: 0.043, limit: 500}
    - {id: 12-13, from: 12, to: 13, reactance: 0.049, limit: 500}
    - {id: 12-23, from: 12, to: 23, reactance: 0.099, limit: 500}
    - {id: 13-23, from: 13, to: 23, reactance: 0.088, limit: 250}
    - {id: 14-16, from: 14, to: 16, reactance: 0.059, limit: 250}
    - {id: 15-16, from: 15, to: 16, reactance: 0.017, limit: 500}
    - {id: 15-21, from: 15, to: 21, reactance: 0.025, limit: 400}
    - {id: 15-24, from: 15, to: 24, reactance: 0.053, limit: 500}
    - {id: 16-17, from: 16, to: 17, reactance: 0.026, limit: 500}
    - {id: 16-19, from: 16, to: 19, reactance: 0.023, limit: 500}
    - {id: 17-18, from: 17, to: 18, reactance: 0.014, limit: 500}
    - {id: 17-22, from: 17, to: 22, reactance: 0.11, limit: 500}
    - {id: 18-21, from: 18, to: 21, reactance: 0.013, limit: 1000}
    - {id: 19-20, from: 19, to: 20, reactance: 0.02, limit: 1000}
    - {id: 20-23, from: 20, to: 23, reactance: 0.011, limit: 1000}
    - {id: 21-22, from: 21, to: 22, reactance: 0.069, limit: 500}
