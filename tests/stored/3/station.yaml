# A line with one station of two units. Every figure is invented for this example.
format: pygasjl-case
version: 1
name: station
units: {pressure: bar, length: km, diameter: mm, roughness: mm, flow: kg/s, temperature: Celsius}
nodes:
  - {id: border, pressure_min: 50, pressure_max: 58, x: 0, y: 0}
  - {id: intake, pressure_min: 35, pressure_max: 70, x: 60, y: 10}
  - {id: delivery, pressure_max: 75, x: 66, y: 10}
  - {id: city, pressure_min: 52, pressure_max: 75, x: 150, y: 0}
pipes:
  - {id: west, from: border, to: intake, length: 60, diameter: 1000, roughness: 0.02}
  - {id: east, from: delivery, to: city, length: 85, diameter: 1000, roughness: 0.02}
compressors:
  - {id: hill, from: intake, to: delivery, loss_in: 0.3, loss_out: 0.3}
supplies: [{node: border, flow_max: 400, cost: 1}]
demands: [{node: city, flow: 230}]
machines:
  hill:
    units:
      - id: first
        drive: turbine
        speed_min: 5000
        speed_max: 10000
        head: [0, 0, 6.0e-7, 0, 0, 0, -1.2, 0, 0]
        efficiency: [0.45, 0, 0, 0.22, 0, 0, -0.034, 0, 0]
        surge: [0, 0, 14]
        choke: [0, 0, 1.2]
      - id: second
        drive: motor
        speed_min: 5000
        speed_max: 10000
        head: [0, 0, 6.0e-7, 0, 0, 0, -1.6, 0, 0]
        efficiency: [0.45, 0, 0, 0.25, 0, 0, -0.043, 0, 0]
        surge: [0, 0, 18]
        choke: [0, 0, 1.6]
    drives:
      - {id: turbine, kind: gas_turbine, energy_rate: [2500, 2.5, 0], power_limit: [1000, 0.8, 0, -30, 0, 0, 0, 0, 0]}
      - {id: motor, kind: gas_motor, energy_rate: [1500, 2.7, 0], power_limit: [0, 0.8, 0]}
    configurations:
      first alone: [[first]]
      second alone: [[second]]
      side by side: [[first, second]]
      in line: [[first], [second]]
nominations:
  summer: {demands: {city: 110}, ambient: 25}
  autumn: {demands: {city: 160}}
  winter: {ambient: -5}
  cold snap: {demands: {city: 320}, ambient: -15}
