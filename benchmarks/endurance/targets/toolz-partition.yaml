target: toolz:partition_all
inputs: [{int: [1, 40]}, {list: {int: [0, 1e18]}, length: [0, 300]}]
stages: {use: 1, boundary: 1, search: 1, weighted: 3}
