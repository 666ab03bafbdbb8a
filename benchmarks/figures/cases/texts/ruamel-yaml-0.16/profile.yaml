target: case:round_trip
raises: [ValueError, ruamel.yaml.YAMLError]
cover: [ruamel.yaml]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "a: 1.5e3 # c\nb: [0x1f, 1_0]\n"
          - "- &x {a: b}\n- <<: *x\n"
          - "a: >\n  b\n\n  c\n"
          - "%YAML 1.1\n---\n? [a]\n: 1:30\n"
          - "!!set {a, b}"
          - "t: 2001-12-14 21:59:43.1 -5\n"
          - "!!omap [a: !!int \"1\"]"
