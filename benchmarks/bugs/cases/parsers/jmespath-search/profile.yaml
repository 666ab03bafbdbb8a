target: jmespath:search
raises: [jmespath.exceptions.JMESPathError]
cover: [jmespath]

inputs:
  - {text: [0, 300]}
  - &data {const: {a: {b: [1, 2, 3]}, c: text, d: [{k: 2}, {k: 1}]}}

classes:
  usual:
    inputs:
      - samples:
          - "a.b[0]"
          - "a.b[?@ > `1`] | length(@)"
          - "{n: c, m: max(a.b[1:])}"
          - "sort_by(d, &k)[*].k || 'x'"
      - *data
