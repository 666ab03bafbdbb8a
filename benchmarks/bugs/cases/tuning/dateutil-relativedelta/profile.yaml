target: case:addition_follows_calendar
raises: []
cover: [dateutil]
timeout: 1s

inputs:
  # The bounds keep every result within the years 1 to 9999.
  start: {datetime: [1000-01-01 00:00:00, 9000-12-31 23:59:59]}
  years: {int: [-500, 500], dist: log}
  months: {int: [-1200, 1200], dist: log}
  day: {choice: [null, {int: [1, 31]}]}
  offset:
    dict:
      weeks: {int: [-1000, 1000], dist: log}
      days: {int: [-40000, 40000], dist: log}
      hours: {int: [-100000, 100000], dist: log}
      minutes: {int: [-1000000, 1000000], dist: log}
      seconds: {int: [-1000000000, 1000000000], dist: log}
      microseconds: {int: [-1000000000000, 1000000000000], dist: log}
  weekday: {choice: [null, {tuple: [{int: [0, 6]}, {choice: [{int: [1, 53]}, {int: [-53, -1]}]}]}]}

classes:
  billing:
    weight: 60
    expect: accept
    inputs:
      start: &recent {datetime: [2000-01-01 00:00:00, 2035-12-31 23:59:59]}
      years: {int: [0, 3]}
      months: {int: [-12, 12]}
      day: {choice: [null, 1, 31], weights: [4, 1, 1]}
      offset: {const: {}}
      weekday: null
  scheduling:
    weight: 40
    expect: accept
    inputs:
      start: *recent
      years: 0
      months: {int: [0, 1]}
      day: null
      offset: {dict: {days: {int: [-30, 30]}, hours: {int: [0, 48]}}}
      weekday: {choice: [null, {tuple: [{int: [0, 6]}, {choice: [1, 2, -1]}]}]}
