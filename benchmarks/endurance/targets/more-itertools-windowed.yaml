target: more_itertools:windowed
raises: [ValueError]
inputs: {seq: {strategy: 'soak_aids:short_lists'}, n: {int: [-1, 9]}, step: {int: [0, 12], step: 2, edges: [1]}}
cover: [more_itertools.more]
