format: pygasjl-case
version: 1
network: ../native/line.yaml
horizon: {periods: 4, step: 6 h, profiles: day.csv, demands: ménages}
