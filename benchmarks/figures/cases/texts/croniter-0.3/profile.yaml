target: case:next_time
raises: [ValueError]
cover: [croniter]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "*/5 * * * *"
          - "0 9-17/2 * * mon-fri"
          - "0 0 1,15 jan-mar *"
          - "30 4 l * *"
          - "0 0 * * 5#2"
          - "1 2 3 4 5 6"
