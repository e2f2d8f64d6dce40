format: pygasjl-case
version: 1
name: hunt
units: {pressure: Pa, length: m, diameter: m, height: m, flow: kg/s, speed: m/s, mass: kg, time: s, power: W, ramp: W/s, angle: rad}
gas: {sound_speed: 350.0, eos: ideal}
nodes:
- {id: n0, pressure_min: 103934.06762027729, pressure_max: 104909.06762027729, height: 0.0}
- {id: n1, pressure_min: 103692.43130651397, pressure_max: 104457.43130651397, height: 2.260383282087587}
- {id: n2, pressure_min: 102825.10935194603, pressure_max: 102855.10935194603, height: 2.260383282087587}
- {id: n3, pressure_min: 104144.06762027729, pressure_max: 104909.06762027729, height: 0.0}
- {id: n4, pressure_min: 102340.40032571257, pressure_max: 103315.40032571257, height: 1.2173884308464737}
- {id: n5, pressure_min: 103006.11917327969, pressure_max: 103771.11917327969, height: 0.0}
- {id: n6, pressure_min: 103846.62039075668, pressure_max: 104821.62039075668, height: 0.5713954723432577}
- {id: n7, pressure_min: 103684.02866578712, pressure_max: 104659.02866578712, height: 2.9814142484217196}
- {id: n8, pressure_min: 103632.68503870971, pressure_max: 103662.68503870971, height: 0.7395100184745802}
- {id: isle0, height: 0.0, pressure_min: 3000000.0, pressure_max: 7000000.0}
- {id: isle1, height: 0.0, pressure_min: 3000000.0, pressure_max: 7000000.0}
supplies:
- {id: s1, node: n1, flow_min: 0.0, flow_max: 0.006, cost: -1.9}
- {id: s3, node: n3, flow: 0.01358, cost: 5.7}
- {id: s4, node: n4, flow: 0.00531, cost: 4.4}
- {id: s6, node: n6, flow: 0.00233, cost: 5.9}
- {id: s7, node: n7, flow_min: 0.0, flow_max: 1.0e+20, cost: 1.8}
demands:
- {id: d0, node: n0, flow_min: 0.0, flow_max: 0.00265, value: 2.4}
- {id: d1, node: n1, flow: 0.00254}
- {id: d2, node: n2, flow: 0.00531}
- {id: d5, node: n5, flow: 0.00326}
- {id: d8, node: n8, flow: 0.01056}
compressors:
- {id: a0, from: n1, to: n0, drag_in: 32.75743660111319, drag_out: 32.75743660111319, diameter_in: 0.05, diameter_out: 0.05, ratio_max: 1.0045133281294754, ratio_min: 1.00309738204964, bypass: true}
- {id: a1, from: n2, to: n1, ratio_max: 1.0124499480525277, flow_min: -0.006, flow_max: 0.006}
pipes:
- {id: a2, from: n3, to: n0, diameter: 0.035310112177268475, length: 115.92525740270258, friction: 0.0060918755702405345, flow_min: -0.006, flow_max: 0.006}
- {id: a3, from: n2, to: n4, diameter: 0.04473135325843295, length: 132.18947107563937, friction: 0.012042151117194711, flow_min: -0.01131, flow_max: -0.00351}
- {id: a5, from: n3, to: n6, diameter: 0.07410869270536234, length: 116.72201813580025, friction: 0.053325903752138186}
- {id: a6, from: n6, to: n7, diameter: 0.06553112925057669, length: 156.85126755877778, friction: 0.056291398373575136}
- {id: a7, from: n8, to: n7, diameter: 0.06591758982013235, length: 88.91184891622139, friction: 0.12091819995032946}
- {id: a9, from: n6, to: n1, diameter: 0.04238216699178577, length: 115.99806780175423, friction: 0.03757987788017025, flow_min: 0.00327, flow_max: 0.00939}
- {id: isle_pipe, from: isle0, to: isle1, length: 1000.0, diameter: 0.3, friction: 0.01}
loss_resistors:
- {id: a4, from: n3, to: n5, pressure_loss: 402.9484469976014}
control_valves:
- {id: a8, from: n8, to: n3, loss_in: 51.1382581567581, loss_out: 25.56912907837905, differential_min: 304.2726360327142, differential_max: 1184.6751943324489, bypass: true, reverse: mirrored}
decision_groups:
- id: group
  decisions:
  - id: d0
    settings: {a0: open any, a1: closed any, a8: open any}
valves:
- {id: isle_valve, from: isle0, to: isle1}
