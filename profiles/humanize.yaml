# Numbers with SI prefixes, such as "1.50 kV". `make demo` runs this on humanize 4.3.0, which has three bugs here.
# Needs `pip install humanize`.
target: humanize:metric

inputs:
  value:
    choice:
      - {int: [-1000000000000, 1000000000000], dist: log}
      - {float: [-.inf, .inf], nan: true}
  unit: {text: [0, 5]}
  precision: {int: [1, 15]}

classes:
  readings:
    weight: 60
    inputs:
      value: {float: [0.001, 1000000.0], dist: log}
      unit: {choice: [V, A, W, Hz, m, g]}
      precision: 3
  counts:
    weight: 25
    inputs:
      value: {int: [1, 10000000000], dist: log}
      unit: {choice: ["", B, bps]}
      precision: {int: [2, 4]}
  components:
    weight: 15
    inputs:
      value: {float: [1.0e-12, 1.0e-3], dist: log}
      unit: {choice: [F, H, s]}
      precision: {int: [2, 4]}
