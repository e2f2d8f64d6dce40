# A made-up regional network whose demand has outgrown it. Costs are in millions.
#
#   terminal --- junction --- valley --- city      On offer: a loop of the trunk in one of three
#                    |                     |       sizes, a compressor beside the valve in the
#                  works . . . . . . . . port      valley, and a link from the works to the port.
format: pygasjl-case
version: 1
name: expansion
description: Choose between a loop in three sizes, a compressor and a new link
units: {pressure: bar, length: km, diameter: mm, roughness: mm, flow: kg/s}

nodes:
  - {id: terminal, pressure_min: 50, pressure_max: 70, x: 0, y: 1}
  - {id: junction, pressure_min: 30, pressure_max: 70, x: 2, y: 1}
  - {id: valley, pressure_min: 30, pressure_max: 70, x: 3.2, y: 1.3}
  - {id: valley east, pressure_min: 30, pressure_max: 70, x: 3.5, y: 1.3}
  - {id: city, pressure_min: 45, pressure_max: 70, x: 5, y: 1}
  - {id: works, pressure_min: 35, pressure_max: 70, x: 2.3, y: 0}
  - {id: port, pressure_min: 40, pressure_max: 70, x: 4.6, y: 0}

pipes:
  - {id: trunk, from: terminal, to: junction, length: 80, diameter: 700, roughness: 0.05}
  - {id: west, from: junction, to: valley, length: 45, diameter: 600, roughness: 0.05}
  - {id: east, from: valley east, to: city, length: 55, diameter: 600, roughness: 0.05}
  - {id: spur, from: junction, to: works, length: 35, diameter: 500, roughness: 0.05}
  - {id: coast, from: city, to: port, length: 30, diameter: 400, roughness: 0.05}
  # A build_cost makes an arc a candidate. At most one of a choice is built.
  - {id: loop 400, from: terminal, to: junction, length: 80, diameter: 400, roughness: 0.05, build_cost: 68, choice: loop}
  - {id: loop 500, from: terminal, to: junction, length: 80, diameter: 500, roughness: 0.05, build_cost: 83, choice: loop}
  - {id: loop 700, from: terminal, to: junction, length: 80, diameter: 700, roughness: 0.05, build_cost: 112, choice: loop}
  - {id: link, from: works, to: port, length: 60, diameter: 400, roughness: 0.05, build_cost: 51}

valves:
  - {id: valley valve, from: valley, to: valley east}

compressors:
  - {id: booster, from: valley, to: valley east, ratio_max: 1.3, reverse: mirrored, build_cost: 60}

supplies:
  - {id: terminal, flow_max: 200}

demands:
  - {id: city, flow: 55}
  - {id: works, flow: 35}
  - {id: port, flow: 20}
