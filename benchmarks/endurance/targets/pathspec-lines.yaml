target: pathspec:GitIgnoreSpec.from_lines
raises: [ValueError]
inputs: [{list: {text: [0, 10], alphabet: '[a-c*?/!#\[\]\\ ^-]'}, length: [0, 4]}]
