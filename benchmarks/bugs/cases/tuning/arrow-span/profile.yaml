target: case:span_holds_moment
raises: []
cover: [arrow]
timeout: 1s

inputs:
  utc: {datetime: [0003-01-01 00:00:00, 9900-12-31 23:59:59]}
  microsecond: {int: [0, 999999]}
  zone:
    choice: [UTC, "+05:30", "-11:00", "+14:00", Europe/London, Europe/Berlin, America/New_York, America/Sao_Paulo,
             Asia/Tokyo, Asia/Tehran, Asia/Kathmandu, Africa/Cairo, Australia/Sydney, Pacific/Auckland]
  frame: {choice: [year, quarter, month, week, day, hour, minute, second]}
  count: {int: [1, 60]}

classes:
  reporting_periods:
    weight: 55
    expect: accept
    inputs:
      utc: {datetime: [2015-01-01 00:00:00, 2030-12-31 23:59:59]}
      zone: {choice: [UTC, Europe/Berlin, America/New_York, Asia/Tokyo]}
      frame: {choice: [year, quarter, month, week, day]}
      count: 1
  metric_buckets:
    weight: 45
    expect: accept
    inputs:
      utc: {datetime: [2020-01-01 00:00:00, 2030-12-31 23:59:59]}
      zone: UTC
      frame: {choice: [hour, minute, second]}
      count: {choice: [1, 5, 15]}
