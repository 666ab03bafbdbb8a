target: case:parse
raises: []
cover: [parsedatetime]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "next friday at 5pm"
          - "3 weeks ago"
          - "Aug 25, 2006 17:30"
          - "12/31/99"
          - "in two hours"
          - "1.5 days from now"
          - "eom"
