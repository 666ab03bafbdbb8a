target: isodate:time_isoformat
inputs: [{time: ['00:00', '23:59:59'], tz: [UTC, Europe/Berlin, '-03:30', null]}]
