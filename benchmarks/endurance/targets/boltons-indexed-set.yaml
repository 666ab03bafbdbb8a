target: boltons.setutils:IndexedSet
raises: [KeyError, IndexError, ValueError]
inputs: [{list: {int: [0, 40]}, length: [0, 30]}]
steps: [1, 30]
classes:
  add: {weight: 3, inputs: [{int: [0, 40]}], next: {add: 1, remove: 3}}
  remove: {weight: 3, inputs: [{int: [0, 40]}]}
  pop: {inputs: [{choice: [{default: true}, {int: [-5, 20]}]}]}
  index: {inputs: [{int: [0, 40]}]}
  update: {inputs: [{set: {int: [0, 40]}}]}
  reverse: {}
