target: sortedcontainers:SortedList
same_as: soak_aids:SlowSortedList
raises: [ValueError, IndexError]
inputs: [{list: {int: [-9, 9]}}]
steps: [1, 40]
classes:
  add: {weight: 4, inputs: [{int: [-9, 9]}]}
  remove: {inputs: [{int: [-9, 9]}]}
  pop: {inputs: [{int: [-12, 12]}]}
  count: {inputs: [{int: [-9, 9]}]}
