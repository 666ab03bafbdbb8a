target: boltons.iterutils:chunked_iter
raises: [ValueError]
inputs:
  src: {choice: [{list: {bits: 70}}, {text: [0, 20]}, {bytes: [0, 20]}]}
  size: {int: [-1, 12]}
  fill: {choice: [{default: true}, x, 0]}
