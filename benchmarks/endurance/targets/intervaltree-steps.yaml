target: intervaltree:IntervalTree
raises: [ValueError]
check: soak_aids:verifies
inputs: []
steps: [1, 15]
classes:
  addi: {weight: 6, inputs: {begin: {int: [0, 20]}, end: {int: [0, 20]}}, when: begin < end, expect: accept}
  chop: {inputs: [{int: [0, 20]}, {int: [0, 20]}]}
  slice: {inputs: [{float: [0, 20]}]}
  merge_overlaps: {inputs: {strict: {bool: 0.5}}}
