format: pygasjl-case
version: 1
name: line
units: {pressure: bar, length: km, diameter: mm, roughness: mm, flow: kg/s}
gas:
  temperature: 15 Celsius
  molar_mass: 17.376 g/mol
  norm_density: 0.8 kg/m3
nodes: nodes.csv
pipes:
  - {id: p1, from: Liège, to: NO, length: 12.5, diameter: 600, roughness: 5e-2}
  - id: p2
    from: 007
    to: Mons Sud
    length: 3e4 m
    diameter: 600
    roughness: 0.05
valves:
  - {id: v, from: NO, to: 007, differential_max: 40}
compressors:
  - {id: c, from: NO, to: 007, inlet_min: 35, outlet_max: 70, bypass: true}
supplies:
  - {id: Liège, flow_max: 200}
demands:
  - {id: Mons Sud, flow: 10}
decision_groups:
  - id: g
    decisions:
      - {id: 1, settings: {v: open, c: closed}}
      - {id: 2, settings: {v: closed, c: open forward}}
nominations:
  winter:
    supplies: {Liège: [40, 40]}
    demands: {Mons Sud: 180 1000m3/h}
