target: bidict:OrderedBidict
raises: [KeyError, bidict.DuplicationError]
check: soak_aids:mirrors_its_inverse
inputs: []
steps: [1, 25]
define:
  item: {choice: [{int: [0, 4]}, a, null, {tuple: [{bool: 0.5}]}]}
classes:
  put: {weight: 4, inputs: [{use: item}, {use: item}]}
  forceput: {weight: 2, inputs: [{use: item}, {use: item}]}
  pop: {inputs: [{use: item}]}
  popitem: {inputs: {last: {bool: 0.5}}}
  move_to_end: {inputs: [{use: item}]}
