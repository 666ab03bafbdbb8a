target: case:words_keep_value
raises: []
cover: [humanize]
timeout: 1s

inputs:
  value:
    choice:
      - {int: [-1000000000000000000000000000000000000, 1000000000000000000000000000000000000], dist: log}
      - int: [0, 1000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000]
        dist: log
    weights: [3, 1]
  places: {int: [0, 6]}
  as_text: {bool: 0.2}

classes:
  audience_counts:
    weight: 70
    expect: accept
    inputs: {value: {int: [0, 5000000000], dist: log}, places: 1, as_text: false}
  budgets:
    weight: 30
    expect: accept
    inputs: {value: {int: [1000000, 50000000000000], dist: log}, places: {int: [1, 3]}}
