target: tabulate:tabulate
inputs:
  tabular_data:
    list: {list: {choice: [{int: [0, 1e18]}, {float: [-.inf, .inf]}, {text: [0, 8]}, null, {bytes: [0, 3]}]}, length: [0, 4]}
    length: [0, 5]
  tablefmt: {choice: [plain, grid, pipe, html, latex, rst]}
  maxcolwidths: {choice: [null, {int: [2, 9]}]}
