target: hyperlink:parse
raises: [ValueError]
inputs:
  - join: [{choice: ['x://', 'mailto:', '//', '']}, {text: [0, 12]}, {regex: '(:\d{1,5})?(/[a-z%0-9.]*){0,3}'}, {text: [0, 8]}]
