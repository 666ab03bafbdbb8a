target: case:patch_turns_source_into_target
raises: []
cover: [jsonpatch, jsonpointer]
timeout: 1s

inputs:
  source: &document
    grammar:
      start: [<object>, <array>]
      value: [{weight: 6, is: <scalar>}, <object>, <array>]
      object: ['{}', '{<pair>}', '{<pair>, <pair>}', '{<pair>, <pair>, <pair>, <pair>}']
      array: ['[]', '[<value>]', '[<value>, <value>]', '[<value>, <value>, <value>]',
              '[<value>, <value>, <value>, <value>, <value>, <value>]']
      pair: ['"<text>": <value>']
      scalar: ['null', 'true', 'false', {weight: 4, is: <small>}, <number>, {weight: 2, is: '"<text>"'}]
      small: {int: [0, 4]}
      number: {float: [-1000000.0, 1000000.0]}
      text: {regex: '[a-c]|[0-2]|[ !#-Z^-~]{0,3}'}
  target: *document

classes:
  settings:
    weight: 60
    expect: accept
    inputs:
      source: &settings
        regex: '\{"name": "(web|db)", "replicas": [1-5], ("debug": (true|false), )?"limits": \{"cpu": "[1-4]00m"\}\}'
      target: *settings
  tagged_records:
    weight: 40
    expect: accept
    inputs:
      source: &record
        regex: '\{"id": 7, "title": "[A-Z][a-z]{3,8}", "tags": \[("bug", )?("docs", )?("urgent", )?"(open|done)"\]\}'
      target: *record
