target: case:interval_agrees_with_set
raises: []
cover: [portion]
timeout: 1s

# A step is (operation, left closed, lower, upper, right closed); null is an infinite bound.
inputs:
  steps:
    list:
      tuple:
        - {choice: [union, intersection, difference, complement], weights: [5, 2, 3, 1]}
        - {bool: 0.5}
        - &bound {choice: [{int: [-20, 20]}, null], weights: [9, 1]}
        - *bound
        - {bool: 0.5}
    length: [0, 10]

classes:
  bookings:
    weight: 60
    expect: accept
    inputs:
      steps:
        list:
          tuple: [{choice: [union, difference], weights: [3, 1]}, true, {int: [8, 13]}, {int: [13, 18]}, false]
        length: [1, 6]
  limits:
    weight: 40
    expect: accept
    inputs:
      steps:
        list:
          tuple: [{choice: [union, intersection]}, true, {int: [0, 9]}, {int: [10, 20]}, true]
        length: [1, 4]
