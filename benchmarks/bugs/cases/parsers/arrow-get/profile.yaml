target: arrow:get
raises: [ValueError, arrow.parser.ParserError]
cover: [arrow]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "2020-01-02T03:04:05.678+01:00"
          - "2019-12-31"
          - "20200102T030405Z"
