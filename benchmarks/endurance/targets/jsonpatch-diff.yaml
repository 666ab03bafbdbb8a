target: jsonpatch:make_patch
check: soak_aids:patches
define:
  data: {choice: [{int: [0, 2]}, {list: {use: data}, length: [0, 4]}, {map: [{regex: '[a~/0-]'}, {use: data}], length: [0, 3]}]}
inputs: {src: {list: {use: data}, length: [0, 4]}, dst: {list: {use: data}, length: [0, 4]}}
