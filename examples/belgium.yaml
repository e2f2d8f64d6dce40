# The Belgian high-calorific gas network of De Wolf and Smeers, Management Science 46 (2000).
#
# Flow and pressure limits are theirs, as reprinted in Table 3 of Borraz-Sánchez et al., "Convex
# Relaxations for Gas Expansion Planning". Pipe sizes and town coordinates are those that
# GasModels.jl (Los Alamos National Laboratory) gives for this network.
#
# Ours: the prices, which are illustrative; the norm density; and the two compressor stations as
# elements of their own, each with an outlet node and a pressure ratio of at most 1.6.
format: pygasjl-case
version: 1
name: belgium
description: Steady flow on the Belgian network of De Wolf and Smeers
units: {pressure: bar, length: km, diameter: mm, roughness: mm, flow: Mm3/d}
gas: {temperature: 281.15 K, molar_mass: 17.84 g/mol, norm_density: 0.755 kg/m3}

nodes:
  - {id: Zeebrugge, pressure_max: 77, x: 3.21, y: 51.32}
  - {id: Dudzele, pressure_max: 77, x: 3.23, y: 51.27}
  - {id: Brugge, pressure_min: 30, pressure_max: 80, x: 3.24, y: 51.21}
  - {id: Zomergem, pressure_max: 80, x: 3.57, y: 51.13}
  - {id: Loenhout, pressure_max: 77, x: 4.64, y: 51.40}
  - {id: Antwerpen, pressure_min: 30, pressure_max: 80, x: 4.40, y: 51.23}
  - {id: Gent, pressure_min: 30, pressure_max: 80, x: 3.70, y: 51.02}
  - {id: Voeren, pressure_min: 50, pressure_max: 66.2, x: 5.81, y: 50.75}
  - {id: Voeren outlet, pressure_max: 66.2, x: 5.77, y: 50.77}
  - {id: Berneau, pressure_max: 66.2, x: 5.73, y: 50.74}
  - {id: Liège, pressure_min: 30, pressure_max: 66.2, x: 5.60, y: 50.62}
  - {id: Warnand, pressure_max: 66.2, x: 5.23, y: 50.59}
  - {id: Namur, pressure_max: 66.2, x: 4.86, y: 50.46}
  - {id: Anderlues, pressure_max: 66.2, x: 4.28, y: 50.40}
  - {id: Péronnes, pressure_max: 66.2, x: 4.15, y: 50.44}
  - {id: Mons, pressure_max: 66.2, x: 3.96, y: 50.46}
  - {id: Blaregnies, pressure_min: 50, pressure_max: 66.2, x: 3.90, y: 50.36}
  - {id: Wanze, pressure_max: 66.2, x: 5.21, y: 50.52}
  - {id: Wanze outlet, pressure_max: 66.2, x: 5.22, y: 50.47}
  - {id: Sinsin, pressure_max: 63, x: 5.25, y: 50.27}
  - {id: Arlon, pressure_max: 66.2, x: 5.79, y: 49.68}
  - {id: Pétange, pressure_min: 25, pressure_max: 66.2, x: 5.84, y: 49.54}

pipes:
  - {id: P1, from: Zeebrugge, to: Dudzele, length: 4, diameter: 890, roughness: 0.05}
  - {id: P2, from: Zeebrugge, to: Dudzele, length: 4, diameter: 890, roughness: 0.05}
  - {id: P3, from: Dudzele, to: Brugge, length: 6, diameter: 890, roughness: 0.05}
  - {id: P4, from: Dudzele, to: Brugge, length: 6, diameter: 890, roughness: 0.05}
  - {id: P5, from: Brugge, to: Zomergem, length: 26, diameter: 890, roughness: 0.05}
  - {id: P6, from: Loenhout, to: Antwerpen, length: 43, diameter: 590.1, roughness: 0.05}
  - {id: P7, from: Antwerpen, to: Gent, length: 29, diameter: 590.1, roughness: 0.05}
  - {id: P8, from: Gent, to: Zomergem, length: 19, diameter: 590.1, roughness: 0.05}
  - {id: P9, from: Zomergem, to: Péronnes, length: 55, diameter: 890, roughness: 0.05}
  - {id: P10, from: Voeren outlet, to: Berneau, length: 5, diameter: 890, roughness: 0.05}
  - {id: P11, from: Voeren outlet, to: Berneau, length: 5, diameter: 395.5, roughness: 0.05}
  - {id: P12, from: Berneau, to: Liège, length: 20, diameter: 890, roughness: 0.05}
  - {id: P13, from: Berneau, to: Liège, length: 20, diameter: 395.5, roughness: 0.05}
  - {id: P14, from: Liège, to: Warnand, length: 25, diameter: 890, roughness: 0.05}
  - {id: P15, from: Liège, to: Warnand, length: 25, diameter: 395.5, roughness: 0.05}
  - {id: P16, from: Warnand, to: Namur, length: 42, diameter: 890, roughness: 0.05}
  - {id: P17, from: Namur, to: Anderlues, length: 40, diameter: 890, roughness: 0.05}
  - {id: P18, from: Anderlues, to: Péronnes, length: 5, diameter: 890, roughness: 0.05}
  - {id: P19, from: Péronnes, to: Mons, length: 10, diameter: 890, roughness: 0.05}
  - {id: P20, from: Mons, to: Blaregnies, length: 25, diameter: 890, roughness: 0.05}
  - {id: P21, from: Warnand, to: Wanze, length: 10.5, diameter: 395.5, roughness: 0.05}
  - {id: P22, from: Wanze outlet, to: Sinsin, length: 26, diameter: 315.5, roughness: 0.05}
  - {id: P23, from: Sinsin, to: Arlon, length: 98, diameter: 315.5, roughness: 0.05}
  - {id: P24, from: Arlon, to: Pétange, length: 6, diameter: 315.5, roughness: 0.05}

compressors:
  - {id: Voeren station, from: Voeren, to: Voeren outlet, ratio_max: 1.6}
  - {id: Wanze station, from: Wanze, to: Wanze outlet, ratio_max: 1.6}

supplies:  # the cost is per kg/s
  - {node: Zeebrugge, flow_min: 8.87, flow_max: 11.594, cost: 2.3}
  - {node: Dudzele, flow_max: 8.4, cost: 2.4}
  - {node: Loenhout, flow_max: 4.8, cost: 2.5}
  - {node: Voeren, flow_min: 20.34, flow_max: 22.01, cost: 1.7}
  - {node: Anderlues, flow_max: 1.2, cost: 1.8}
  - {node: Péronnes, flow_max: 0.96, cost: 1.9}

demands:
  - {node: Brugge, flow: 3.918}
  - {node: Antwerpen, flow: 4.034}
  - {node: Gent, flow: 5.256}
  - {node: Liège, flow: 6.365}
  - {node: Namur, flow: 2.12}
  - {node: Mons, flow: 6.848}
  - {node: Blaregnies, flow: 15.616}
  - {node: Arlon, flow: 0.222}
  - {node: Pétange, flow: 1.919}
