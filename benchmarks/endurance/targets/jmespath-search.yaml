target: jmespath:search
raises: [jmespath.exceptions.JMESPathError]
define:
  data: {choice: [null, {int: [-3, 3]}, {text: [0, 3]}, {list: {use: data}, length: [0, 3]}, {dict: {a: {use: data}, b: {use: data}}, optional: [b]}]}
inputs:
  expression:
    grammar:
      start: [a, b, '@', '<start>.<start>', '<start>[<n>:<n>:<n>]', '<start>[?<start> > <start>]', '<f>(<start>)', '<start>[]']
      f: [max, sum, length, keys, to_number, sort]
      n: {int: [-2, 2]}
    depth: 5
  data: {use: data}
