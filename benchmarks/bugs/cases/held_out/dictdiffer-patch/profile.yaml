target: case:diff_then_patch
raises: []
cover: [dictdiffer]
timeout: 1s

# A mapping is drawn as {pairs: [...]} and a set as {members: [...]}.
inputs:
  first: &document
    list:
      tuple:
        - &key {choice: [{choice: [a, b, c]}, {text: [0, 3]}, {int: [-2, 3]}], weights: [4, 2, 1]}
        - choice:
            - &leaf {choice: [null, {bool: 0.5}, {int: [-1000, 1000]}, {float: [-1000, 1000]}, {text: [0, 4]}]}
            - &flat
              choice:
                - *leaf
                - {list: *leaf, length: [0, 3]}
                - {dict: {members: {list: {int: [0, 5]}, length: [0, 3]}}}
                - {dict: {pairs: {list: {tuple: [*key, *leaf]}, length: [0, 3]}}}
            - {list: *flat, length: [0, 3]}
            - {dict: {pairs: {list: {tuple: [*key, *flat]}, length: [0, 3]}}}
    length: [0, 4]
  second: *document
  expand: {bool: 0.3}
  dot_notation: {bool: 0.7}

classes:
  settings:
    weight: 60
    expect: accept
    inputs:
      first: &settings
        list: {tuple: [{choice: [host, port, debug, user]}, {choice: [{int: [0, 9999]}, {regex: '[a-z]{3,8}'}]}]}
        length: [1, 4]
      second: *settings
      expand: false
      dot_notation: true
  records:
    weight: 40
    expect: accept
    inputs:
      first: &record
        tuple:
          - tuple: [tags, {list: {choice: [new, sale, used]}, length: [0, 3]}]
          - tuple: [stock, {dict: {pairs: {list: {tuple: [{choice: [S, M, L]}, {int: [0, 9]}]}, length: [0, 3]}}}]
      second: *record
      expand: false
      dot_notation: true
