target: arrow:Arrow.shift
raises: [ValueError]
inputs:
  self: {build: 'arrow:get', args: [{datetime: [1900-01-01, 9990-12-31], tz: [UTC, Europe/Berlin, '+05:30']}]}
  months: {int: [-200, 200]}
  hours: {choice: [{float: [-1e4, 1e4], dist: normal}, {default: true}]}
