target: case:table_is_rectangular
raises: []
cover: [tabulate]
timeout: 1s

inputs:
  rows:
    list:
      list:
        choice:
          - null
          - {bool: 0.5}
          - {int: [-100000000000000000000, 100000000000000000000], dist: log}
          - {float: [-.inf, .inf], nan: true}
          - {text: [0, 12], alphabet: '[ -~]'}
          - {regex: '[+-]?\d{1,3}(,?\d{3})?(\.\d{0,3})?(e-?\d)?'}
          - {regex: '[a-z ]{0,6}\n[a-z ]{0,6}'}
      length: [0, 5]
    length: [0, 6]
  columns: {int: [1, 5]}
  header: {bool: 0.7}
  tablefmt: {choice: [plain, simple, grid, fancy_grid, psql, pretty, orgtbl, pipe, github, rst, html, latex, tsv]}
  floatfmt: {choice: [g, ".2f", ",.1f", ".3e"]}
  align: {choice: [decimal, right, left, center]}
  index: {bool: 0.2}

classes:
  reports:
    weight: 65
    expect: accept
    inputs:
      rows: {list: {list: {choice: [{int: [0, 5000]}, {float: [0.0, 100.0]}]}, length: 4}, length: [1, 6]}
      columns: {int: [2, 4]}
      header: true
      tablefmt: {choice: [simple, github, grid]}
      floatfmt: {choice: [g, ".2f"]}
      align: decimal
  listings:
    weight: 35
    expect: accept
    inputs:
      rows: {list: {list: {choice: [{regex: '[A-Z][a-z]{4,9}'}, null], weights: [9, 1]}, length: 3}, length: [1, 6]}
      columns: 3
      tablefmt: {choice: [plain, simple, psql]}
      floatfmt: g
      align: decimal
