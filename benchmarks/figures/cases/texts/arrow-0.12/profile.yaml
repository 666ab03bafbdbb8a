target: arrow:get
raises: [ValueError, OverflowError, arrow.parser.ParserError]
cover: [arrow]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "2020-01-02T03:04:05.678+01:00"
          - "2019-12-31"
          - "2013-05-05 12:30"
          - "20200102T030405Z"
          - "1565358758.5"
          - "2018/03/04 05:06:07-0800"
