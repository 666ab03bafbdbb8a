target: xmltodict:unparse
raises: [ValueError]
define:
  name: {choice: [a, '@b', '#text', '@xmlns', {text: [0, 3]}]}
  node: {choice: [null, {bool: 0.5}, {text: [0, 5]}, {list: {use: node}, length: [0, 2]}, {map: [{use: name}, {use: node}], length: [0, 3]}]}
inputs: {input_dict: {dict: {root: {use: node}}}, pretty: {bool: 0.5}}
