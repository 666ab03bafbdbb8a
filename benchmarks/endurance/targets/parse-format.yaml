target: parse:parse
raises: [ValueError]
inputs:
  format: {regex: '([a-z ]{0,2}\{[a-c]?(:[<>^]?\d?[dfwx%]?)?\}){1,3}'}
  string: {text: [0, 12], alphabet: '[a-c0-9 .%-]'}
