target: json5:loads
same_as: json:loads
raises: [ValueError]
inputs:
  - grammar:
      start: ['null', '<number>', '"<word>"', '[<start>, <start>]', '{"<word>": <start>}']
      number: {regex: '-?(0|[1-9]\d{0,4})(\.\d{1,3})?(e-?\d{1,3})?'}
      word: {regex: '([a-z ]|\\n|\\u[0-9a-f]{4}){0,3}'}
    depth: 4
