target: case:sorts_naturally
raises: []
cover: [natsort]
timeout: 1s

inputs:
  items:
    list:
      choice:
        - {text: [0, 12]}
        - {regex: '([A-Za-z]{1,3}|[+-]?\d{1,4}(\.\d{0,3})?([eE][+-]?\d{1,3})?|[ ._/-]){1,5}'}
        - {int: [-1000000000000, 1000000000000], dist: log}
        - {float: [-.inf, .inf]}
      weights: [4, 4, 1, 1]
    length: [0, 10]
  flags:
    list: {choice: [FLOAT, SIGNED, NOEXP, PATH, IGNORECASE, LOWERCASEFIRST, GROUPLETTERS, NUMAFTER, NANLAST,
                    COMPATIBILITYNORMALIZE]}
    length: [0, 3]
  reverse: {bool: 0.2}

classes:
  file_names:
    weight: 60
    expect: accept
    inputs:
      items: {list: {regex: '(IMG_|scan-|Chapter )\d{1,4}\.(jpg|pdf|txt)'}, length: [2, 10]}
      flags: {choice: [{const: []}, {const: [PATH]}, {const: [IGNORECASE]}], weights: [4, 1, 1]}
  versions:
    weight: 25
    expect: accept
    inputs:
      items: {list: {regex: 'v\d\.\d{1,2}(\.\d{1,2})?'}, length: [2, 10]}
      flags: {const: []}
  measurements:
    weight: 15
    expect: accept
    inputs:
      items: {list: {regex: 'run_-?\d{1,2}\.\d{1,2}mV'}, length: [2, 10]}
      flags: {const: [FLOAT, SIGNED]}
