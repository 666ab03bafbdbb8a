target: case:words_read_back
raises: [inflect.NumOutOfRangeError]
cover: [inflect]
timeout: 1s

inputs:
  whole: {int: [-10000000000000000000000000000000000000, 10000000000000000000000000000000000000], dist: log}
  fraction: {choice: ["", {text: [1, 8], alphabet: '[0-9]'}]}
  as_text: {bool: 0.3}
  andword: {choice: [and, ""]}
  group: {int: [0, 3]}

classes:
  counts:
    weight: 60
    expect: accept
    inputs: {whole: {int: [0, 10000], dist: log}, fraction: "", as_text: false, andword: and, group: 0}
  amounts:
    weight: 30
    expect: accept
    inputs: {whole: {int: [1, 10000000], dist: log}, fraction: {regex: '\d\d'}, as_text: true, group: 0}
  read_out_codes:
    weight: 10
    expect: accept
    inputs: {whole: {int: [1000, 9999999999], dist: log}, fraction: "", group: {int: [1, 3]}}
