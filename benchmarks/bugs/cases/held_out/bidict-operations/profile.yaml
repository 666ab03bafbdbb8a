target: case:bidict_agrees_with_dict
raises: []
cover: [bidict]
timeout: 1s

# A step is (operation, through the inverse, pairs); an operation on one item takes the first pair.
inputs:
  ordered: {bool: 0.5}
  steps:
    list:
      tuple:
        - choice: [set, put, forceput, putall, forceupdate, setdefault, pop, popitem, copy, pickle, clear]
          weights: [4, 2, 3, 2, 2, 1, 2, 1, 1, 1, 1]
        - {bool: 0.3}
        - list:
            tuple:
              - &item {choice: [{int: [-8, 8]}, {text: [0, 2]}, null], weights: [6, 2, 1]}
              - *item
          length: [1, 4]
    length: [0, 20]

classes:
  registry:
    weight: 70
    expect: accept
    inputs:
      ordered: {bool: 0.1}
      steps:
        list:
          tuple:
            - {choice: [set, putall, pop], weights: [6, 1, 2]}
            - false
            - {list: {tuple: [{regex: '[a-f]{2}'}, {int: [1, 999]}]}, length: [1, 3]}
        length: [2, 15]
  reassignment:
    weight: 30
    expect: accept
    inputs:
      ordered: {bool: 0.1}
      steps:
        list:
          tuple:
            - {choice: [forceput, pop, copy], weights: [6, 2, 1]}
            - {bool: 0.2}
            - {list: {tuple: [{int: [0, 9]}, {int: [0, 9]}]}, length: 1}
        length: [2, 15]
