target: croniter:croniter.is_valid
inputs:
  - grammar:
      start: ['<f> <f> <f> <f> <f>', '<f> <f> <f> <f> <f> <f>', '@daily']
      f: [{weight: 4, is: '*'}, '<n>', '<n>-<n>', '*/<n>', '<f>,<f>', L, 'mon#<n>', jan-dec]
      n: {int: [0, 61]}
    depth: 5
