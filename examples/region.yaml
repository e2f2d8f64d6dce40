# A made-up region on a winter day, in the units of the trade. The tutorial starts from it.
format: pygasjl-case
version: 1
name: region
units: {pressure: barg, length: km, diameter: mm, roughness: mm, flow: GWh/d, price: EUR/MWh}
gas:
  temperature: 10 C
  composition: {methane: 0.93, ethane: 0.04, nitrogen: 0.02, carbon_dioxide: 0.01}
nodes:
  - {id: border, pressure_min: 40, pressure_max: 55, x: 0, y: 30}
  - {id: station, pressure_min: 40, pressure_max: 70, x: 15, y: 30}
  - {id: west, pressure_min: 35, pressure_max: 70, x: 70, y: 30}
  - {id: north, pressure_min: 35, pressure_max: 70, x: 110, y: 55}
  - {id: south, pressure_min: 35, pressure_max: 70, x: 110, y: 5}
  - {id: city, pressure_min: 35, pressure_max: 70, x: 150, y: 30}
  - {id: coast, pressure_min: 40, pressure_max: 70, x: 165, y: 65}
  - {id: works, pressure_min: 42, pressure_max: 70, x: 145, y: -10}
compressors:
  - {id: booster, from: border, to: station, ratio_max: 1.3}
pipes:
  - {id: trunk, from: station, to: west, length: 60, diameter: 600, roughness: 0.02}
  - {id: west-north, from: west, to: north, length: 50, diameter: 500, roughness: 0.02}
  - {id: west-south, from: west, to: south, length: 50, diameter: 500, roughness: 0.02}
  - {id: north-city, from: north, to: city, length: 50, diameter: 500, roughness: 0.02}
  - {id: south-city, from: south, to: city, length: 50, diameter: 400, roughness: 0.02}
  - {id: landfall, from: coast, to: north, length: 60, diameter: 500, roughness: 0.02}
  - {id: spur, from: south, to: works, length: 40, diameter: 350, roughness: 0.02}
supplies:
  - {id: import, node: border, flow_max: 140, cost: 30}
  - {id: terminal, node: coast, flow_max: 90, cost: 38}
demands:
  - {id: city, flow: 85}
  - {id: works, flow: 25}
  - {id: north, flow: 15}
