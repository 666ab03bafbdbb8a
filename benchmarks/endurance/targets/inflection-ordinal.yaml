target: inflection:ordinalize
same_as: soak_aids:ordinal
inputs: [{int: [-1e30, 1e30], dist: log}]
goal: {failure_rate: 1e-3}
