target: case:spells_number
raises: [NotImplementedError, OverflowError]
cover: [num2words]
timeout: 1s

inputs:
  request:
    choice:
      - tuple: [cardinal, {int: [-1000000000000000000000, 1000000000000000000000], dist: log}]
      - tuple: [cardinal, {float: [-1000000000, 1000000000], dist: log}]
      - tuple: [ordinal, {int: [1, 1000000000000], dist: log}]
      - tuple: [year, {int: [1, 9999]}]
      - tuple: [currency, {float: [-1000000000, 1000000000], dist: log}]
  lang: {choice: [en, en_IN, fr, fr_CH, de, es, it, pt, pt_BR, nl, pl, ru, lt, lv, fi]}

classes:
  counts:
    weight: 55
    expect: accept
    inputs:
      request: {tuple: [cardinal, {int: [0, 1000000], dist: log}]}
      lang: &common {choice: [en, es, fr, de, pt_BR, ru], weights: [6, 2, 2, 1, 1, 1]}
  invoices:
    weight: 30
    expect: accept
    inputs:
      request: {tuple: [currency, {float: [1, 50000], dist: log}]}
      lang: {choice: [en, es, fr, de], weights: [4, 2, 2, 1]}
  ranks:
    weight: 15
    expect: accept
    inputs:
      request: {tuple: [ordinal, {int: [1, 100]}]}
      lang: *common
