target: case:duration_round_trips
raises: []
cover: [isodate]
timeout: 1s

inputs:
  years: {choice: [0, {int: [0, 100000], dist: log}]}
  months: {choice: [0, {int: [0, 10000], dist: log}]}
  days: {int: [0, 900000000], dist: log}
  seconds: {int: [0, 10000000000], dist: log}
  microseconds: {int: [0, 999999], dist: log}
  negative: {bool: 0.3}

classes:
  media_lengths:
    weight: 55
    expect: accept
    inputs:
      years: 0
      months: 0
      days: 0
      seconds: {int: [1, 14400]}
      microseconds: {choice: [0, {int: [0, 999999]}]}
      negative: false
  contract_terms:
    weight: 30
    expect: accept
    inputs:
      years: {int: [0, 10]}
      months: {int: [0, 11]}
      days: {int: [0, 30]}
      seconds: 0
      microseconds: 0
      negative: false
  reminders:
    weight: 15
    expect: accept
    inputs:
      years: 0
      months: 0
      days: {int: [0, 7]}
      seconds: {choice: [300, 900, 1800, 3600]}
      microseconds: 0
      negative: true
