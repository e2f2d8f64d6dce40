# A town at the end of a long line. Its peaks exceed what the line carries by itself, so the booster
# has to run; the evening's also exceeds what the field can supply, so the cavern has to fill first.
#
#   field --- station_in =[booster]= station_out --- junction --- town
#                                                       |
#                                                    cavern
format: pygasjl-case
version: 1
name: town
units: {pressure: bar, length: km, diameter: mm, roughness: mm, flow: kg/s, mass: t, time: h}
gas: {temperature: 283.15 K, molar_mass: 17.4 g/mol}

nodes:
  - {id: field, pressure_min: 40, pressure_max: 65, x: 0, y: 0}
  - {id: station_in, pressure_min: 35, pressure_max: 70, x: 60, y: 0}
  - {id: station_out, pressure_min: 35, pressure_max: 70, x: 66, y: 0}
  - {id: junction, pressure_min: 35, pressure_max: 70, x: 146, y: 0}
  - {id: cavern, pressure_min: 35, pressure_max: 70, x: 146, y: -10}
  - {id: town, pressure_min: 42, pressure_max: 70, x: 166, y: 0}
pipes:
  - {id: west, from: field, to: station_in, length: 60, diameter: 600, roughness: 0.02}
  - {id: east, from: station_out, to: junction, length: 80, diameter: 600, roughness: 0.02}
  - {id: spur, from: cavern, to: junction, length: 10, diameter: 400, roughness: 0.02}
  - {id: feeder, from: junction, to: town, length: 20, diameter: 600, roughness: 0.02}
compressors:
  - {id: booster, from: station_in, to: station_out, ratio_min: 1.1, ratio_max: 1.5, bypass: true}
supplies:
  - {id: field, flow_max: 100}
demands:
  - {id: town, flow: 80}

horizon:
  step: 1
  profiles:
    day: [0.65, 0.6, 0.6, 0.6, 0.65, 0.75, 0.95, 1.15, 1.2, 1.05, 0.95, 0.9,
          0.9, 0.85, 0.9, 1.0, 1.2, 1.35, 1.4, 1.35, 1.2, 1.0, 0.85, 0.7]
  demands: day

storage:
  stores:
    - id: cavern
      node: cavern
      level_min: 50
      level_max: 600
      level_start: 200
      injection_max: 15
      withdrawal_max: 20
      injection_efficiency: 0.99
      withdrawal_cost: 0.002  # per kg
  compressors:
    - {id: booster, fuel_cost: 0.5, startup_cost: 300, min_up: 3, min_down: 2}
