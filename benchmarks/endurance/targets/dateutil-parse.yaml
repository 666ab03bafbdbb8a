target: dateutil.parser:parse
raises: [ValueError, OverflowError]
inputs: {timestr: {text: [0, 40]}, fuzzy: {bool: 0.2}, dayfirst: {choice: [true, false, null]}}
classes:
  usual: {inputs: {timestr: {samples: ["Thu, 25 Sep 2003 10:49:41 -0300", "10h36m28.5s", "1.2.03 4pm"], typos: 0.5}}}
