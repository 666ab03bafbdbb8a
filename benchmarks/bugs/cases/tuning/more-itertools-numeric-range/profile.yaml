target: case:agrees_with_range
raises: []
cover: [more_itertools]
timeout: 1s

inputs:
  kind: {choice: [int, float, decimal, fraction, datetime]}
  start: {int: [-100000000, 100000000], dist: log}
  span: {int: [-100, 100]}
  step: &step {choice: [{int: [1, 120], dist: log}, {int: [-120, -1], dist: log}]}
  at: &position {int: [-110, 110], dist: log}
  cut:
    tuple:
      - {choice: [null, *position]}
      - {choice: [null, *position]}
      - {choice: [null, *step], weights: [3, 1]}

classes:
  axis_ticks:
    weight: 65
    expect: accept
    inputs:
      kind: {choice: [float, decimal]}
      start: {int: [-20, 20]}
      span: {int: [10, 100]}
      step: {choice: [1, 2, 4, 5, 10]}
      at: {int: [-1, 10]}
      cut: {tuple: [null, null, null]}
  time_slots:
    weight: 35
    expect: accept
    inputs:
      kind: datetime
      start: {int: [0, 3000000]}
      span: {choice: [30, 60, 90]}
      step: {choice: [5, 10, 15]}
      at: {int: [0, 30]}
      cut: {tuple: [null, {choice: [null, {int: [1, 5]}]}, null]}
