target: case:parse
raises: [ValueError]
cover: [babel]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "4/1/04"
          - "12/31/2020"
          - "15:30:00"
          - "#,##0.00;(#)"
          - "@@#E+0"
          - "#.## '%'"
