target: case:agrees_with_list
raises: []
cover: [boltons]
timeout: 1s

inputs:
  size: {int: [0, 100]}
  ops:
    list:
      tuple:
        - choice: [add, update, discard, pop, pop_at, getitem, index, slice, sort, reverse, clear,
                   difference_update, intersection_update, symmetric_difference_update]
          weights: [4, 2, 5, 2, 3, 4, 3, 2, 1, 1, 0.3, 1, 0.3, 1]
        - {int: [-100, 100]}
        - {list: {int: [-100, 100]}, length: [0, 6]}
    length: [0, 30]

classes:
  deduplicating:
    weight: 65
    expect: accept
    inputs:
      size: 0
      ops:
        list:
          tuple:
            - {choice: [add, update, getitem, index, sort], weights: [6, 2, 2, 2, 1]}
            - {int: [0, 30]}
            - {list: {int: [0, 30]}, length: [0, 5]}
        length: [3, 25]
  work_list:
    weight: 35
    expect: accept
    inputs:
      size: {int: [0, 20]}
      ops:
        list:
          tuple: [{choice: [add, pop, discard], weights: [3, 2, 1]}, {int: [0, 30]}, {const: []}]
        length: [3, 25]
