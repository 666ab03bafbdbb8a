target: humanize:precisedelta
raises: [ValueError]
inputs:
  value: {choice: [{timedelta: [-9999d, 9999d], dist: log}, {float: [-.inf, .inf], nan: true}]}
  minimum_unit: {choice: [microseconds, seconds, hours, months, years]}
  suppress: {set: {choice: [seconds, minutes, days, years]}, length: [0, 3]}
