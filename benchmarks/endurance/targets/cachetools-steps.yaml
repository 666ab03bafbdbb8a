target: cachetools:LFUCache
raises: [KeyError, ValueError]
check: soak_aids:keeps_its_size
inputs: {maxsize: {int: [0, 6]}}
steps: [2, 40]
classes:
  put: {weight: 5, call: __setitem__, inputs: [{text: [0, 1], alphabet: '[a-h]'}, {float: [0, 1], nan: true}]}
  get: {weight: 3, inputs: [{regex: '[a-h]?'}]}
  popitem: {}
  clear: {weight: 0}
