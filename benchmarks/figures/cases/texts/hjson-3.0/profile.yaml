target: hjson:loads
raises: [ValueError]
cover: [hjson]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "{a: 1, \"b\": [true, null]}"
          - "a: text # c\nb: -1.5e3\n"
          - "a:\n  '''\n  b\n  '''\n"
          - "/* a */ [\"\\u00e9\\n\", 'b'] // c"
