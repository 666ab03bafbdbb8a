target: case:timestamp_reads_back
raises: []
cover: [aniso8601]
timeout: 1s

inputs:
  moment: {datetime: [0001-01-01 00:00:00, 9999-12-31 23:59:59]}
  microsecond: {int: [0, 999999]}
  offset_minutes: {choice: [null, {int: [-1439, 1439]}], weights: [1, 3]}
  date_form: {choice: [calendar, week, ordinal]}
  fields: {int: [1, 3]}
  decimals: {int: [0, 6]}
  basic: {bool: 0.5}

classes:
  api_utc:
    weight: 60
    expect: accept
    inputs:
      moment: &recent {datetime: [2015-01-01 00:00:00, 2030-12-31 23:59:59]}
      offset_minutes: 0
      date_form: calendar
      fields: 3
      decimals: {choice: [0, 3, 6]}
      basic: false
  local:
    weight: 40
    expect: accept
    inputs:
      moment: *recent
      offset_minutes: {choice: [null, -480, -300, 60, 120, 330, 540]}
      date_form: calendar
      fields: {int: [2, 3]}
      decimals: 0
      basic: {bool: 0.15}
