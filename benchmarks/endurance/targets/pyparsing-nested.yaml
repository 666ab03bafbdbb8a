target: soak_aids:nested_lists
raises: [pyparsing.ParseBaseException]
inputs: [{text: [0, 400], alphabet: '[()a" ]'}]
cover: [pyparsing.core, pyparsing.results]
