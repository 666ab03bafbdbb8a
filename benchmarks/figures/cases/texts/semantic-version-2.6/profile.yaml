target: case:matches
raises: [ValueError]
cover: [semantic_version]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - ">=1.2.0,<2 1.5.0"
          - "~=1.4 1.4.5-rc.1"
          - "^0.1.2 0.1"
          - "~1.2 1.2.3+b.4"
          - "!=1.0.0-a 1.0.0.1"
          - "* 2"
