target: dateutil.parser:parse
raises: [ValueError, OverflowError]
cover: [dateutil]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "March 3, 1999 4pm"
          - "3rd of May 2021"
          - "Tue, 14 Nov 2023 08:12:31 +0100"
          - "10h36m28.5s"
          - "12/31/99 23:59"
          - "2003-Sep-25 1:2:3 UTC+3"
          - "19990101T2359"
          - "Jan of 01"
          - "5:50 A.M. on June 13"
          - "1.5h 20m"
