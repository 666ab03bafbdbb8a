target: natsort:natsorted
inputs:
  seq: {list: {choice: [{text: [0, 8]}, {regex: 'v\d+\.\d+(e\d+)?'}, {float: [-9, 9], nan: true}, null], weights: [4, 4, 1, 1]}}
  alg: {bits: 3}
  reverse: {bool: 0.1}
