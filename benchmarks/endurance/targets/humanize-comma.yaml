target: humanize:intcomma
inputs:
  value: {choice: [{int: [-.inf, .inf]}, {decimal: [-1e30, 1e30], places: 4}, {regex: '-?\d{1,30}(\.\d+)?'}, {bits: 2000}]}
  ndigits: {choice: [null, {int: [0, 20]}]}
