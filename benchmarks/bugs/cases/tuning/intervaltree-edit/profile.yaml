target: case:agrees_with_set
raises: []
cover: [intervaltree]
timeout: 1s

inputs:
  ops:
    list:
      tuple: # operation, begin, length, data
        - choice: [add, remove, remove_overlap, remove_envelop, chop, slice, merge_overlaps, query]
          weights: [12, 3, 1, 1, 2, 1, 1, 3]
        - {int: [-100, 100]}
        - {int: [1, 200], dist: log}
        - {choice: [null, {text: [0, 2]}]}
    length: [0, 30]

classes:
  annotations:
    weight: 60
    expect: accept
    inputs:
      ops:
        list:
          tuple: [{choice: [add, query]}, {int: [0, 100]}, {int: [1, 30]}, {regex: 'g\d'}]
        length: [4, 24]
  bookings:
    weight: 40
    expect: accept
    inputs:
      ops:
        list:
          tuple:
            - {choice: [add, query, remove, chop, merge_overlaps], weights: [6, 4, 2, 1, 1]}
            - {int: [0, 48]}
            - {int: [1, 8]}
            - null
        length: [4, 24]
