target: case:parse
raises: [humanfriendly.InvalidSize, humanfriendly.InvalidTimespan, humanfriendly.InvalidDate]
cover: [humanfriendly]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "1.5 GB"
          - "16 KiB"
          - "5 minutes"
          - "2.5h"
          - "2013-06-17 02:47:42"
