target: case:parse_undoes_format
raises: []
cover: [parse]
timeout: 1s

# A field is (format spec, value). Every value fits its width and holds no separator.
inputs:
  prefix: {text: [0, 8]}
  fields:
    list:
      choice:
        - tuple:
            - {regex: '([<>^0]?1[4-9])?d'}
            - {int: [-1000000000000, 1000000000000], dist: log}
        - tuple: [{regex: '(03[2-9])?[box]'}, {int: [0, 4294967295], dist: log}]
        - tuple:
            - {regex: '([<>^]?2[2-9])?(\.[1-6])?[feg]'}
            - {float: [-1000000000000, 1000000000000], dist: log}
        - tuple: ["", {text: [1, 10], alphabet: '[a-zA-Z0-9_./:@-]'}]
    length: [1, 4]
  separator: {choice: [", ", " | ", ";", " = ", ") (", " * ", "?", "] [", "} {"]}
  named: {bool: 0.5}

classes:
  log_line:
    weight: 60
    expect: accept
    inputs:
      prefix: {choice: ["", "INFO ", "[worker] "]}
      fields:
        list: {choice: [{tuple: [d, {int: [0, 9999]}]}, {tuple: ["", {regex: '[a-z]{3,8}'}]}]}
        length: [1, 4]
      separator: {choice: [", ", " | "]}
  readings:
    weight: 40
    expect: accept
    inputs:
      prefix: {choice: ["", "t: "]}
      fields: {list: {tuple: [{choice: [f, .2f]}, {float: [-50, 500]}]}, length: [1, 3]}
      separator: {choice: [", ", ";"]}
