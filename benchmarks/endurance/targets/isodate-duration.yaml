target: isodate:parse_duration
raises: [ValueError]
inputs: [{regex: '-?P(\d+(\.\d+)?[YMWD]){0,3}(T(\d+[HMS]){1,3})?', typos: 0.2}]
