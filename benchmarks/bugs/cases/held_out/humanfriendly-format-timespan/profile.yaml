target: case:timespan_reads_back
raises: []
cover: [humanfriendly]
timeout: 1s

inputs:
  seconds:
    choice:
      - {int: [0, 100000000000], dist: log}
      - {float: [0, 1000000000], dist: log}
  detailed: {bool: 0.5}
  max_units: {int: [1, 9]}
  as_timedelta: {bool: 0.3}

classes:
  elapsed:
    weight: 65
    expect: accept
    inputs:
      seconds: {float: [0.05, 7200], dist: log}
      detailed: false
      max_units: 3
      as_timedelta: false
  uptime:
    weight: 35
    expect: accept
    inputs:
      seconds: {int: [60, 40000000], dist: log}
      detailed: {bool: 0.1}
      max_units: {int: [2, 3]}
