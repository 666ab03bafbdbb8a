target: case:dump_loads_back
raises: []
cover: [ruamel.yaml]
timeout: 1s

# A mapping is drawn as {pairs: [...]}.
inputs:
  document:
    choice:
      - &leaf
        choice:
          - null
          - {bool: 0.5}
          - {int: [-100000000000000000000, 100000000000000000000], dist: log}
          - {float: [-.inf, .inf]}
          - {date: [0001-01-01, 9999-12-31]}
          - {datetime: [0001-01-01 00:00:00, 9999-12-31 23:59:59]}
          - {text: [0, 12]}
          - {text: [0, 40], alphabet: '[ -~\n]'}
      - &flat
        choice:
          - *leaf
          - {list: *leaf, length: [0, 3]}
          - dict: {pairs: {list: {tuple: [&key {choice: [{text: [0, 6]}, {int: [-9, 99]}]}, *leaf]}, length: [0, 3]}}
      - {list: *flat, length: [0, 3]}
      - {dict: {pairs: {list: {tuple: [*key, *flat]}, length: [0, 3]}}}
  typ: {choice: [rt, safe]}
  flow: {choice: [false, true, null]}
  width: {int: [20, 200]}

classes:
  config:
    weight: 70
    expect: accept
    inputs:
      document:
        dict:
          pairs:
            list: {tuple: [{regex: '[a-z_]{3,10}'}, {choice: [{int: [0, 9999]}, {bool: 0.5}, {regex: '/?[a-z]{3,8}'}]}]}
            length: [1, 4]
      flow: false
      width: 80
  notes:
    weight: 30
    expect: accept
    inputs:
      document: {list: {regex: '[A-Z][a-z]{2,6}( [a-z]{2,7}){1,4}[.:]?'}, length: [1, 3]}
      flow: false
      width: 80
