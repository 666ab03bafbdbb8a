target: case:parse
raises: [ValueError, NotImplementedError, OverflowError]
cover: [aniso8601]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "1977-06-10T12:00:00Z"
          - "2004-W53-6T23:21:28.5+01:00"
          - "1988-132T1130"
          - "P1Y2M3DT4H54M6.5S"
          - "P0003-06-04T12:30:05"
          - "2007-03-01T13:00:00/P1M"
          - "R3/1981-04-05/P1D"
          - "P1W/2002-01-02"
