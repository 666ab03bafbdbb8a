target: json5:loads
raises: [ValueError]
cover: [json5]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "{a: 1, 'b': [true, null, -2.5e3,], // note\n}"
          - "[\"x\\n\", 0x1F]"
