# TOML 1.0, with weights as in hand-written settings.
target: tomllib:loads
raises: [tomllib.TOMLDecodeError]
inputs:
  - grammar:
      start: [{weight: 2, is: "<line>"}, {weight: 3, is: "<line><start>"}]
      line: [{weight: 30, is: "<pair><end>"}, {weight: 4, is: "[<key>]<end>"}, "[[<key>]]<end>", {weight: 2, is: "<end>"}]
      end: [{weight: 40, is: "\n"}, {weight: 3, is: " # <word>\n"}, "\r\n"]
      pair: ["<key> = <value>"]
      key: [{weight: 12, is: "<part>"}, "<part>.<key>"]
      part: [{weight: 40, is: "<word>"}, "a", '"<chars>"', "'<word>'"]
      value: [{weight: 40, is: "<string>"}, {weight: 30, is: "<number>"}, {weight: 5, is: "true"}, {weight: 5, is: "false"},
              {weight: 6, is: "<array>"}, {weight: 2, is: "<table>"}, "<moment>"]
      string: [{weight: 60, is: '"<chars>"'}, {weight: 4, is: "'<word>'"}, '"""<long><quotes>"""', "'''<word>\n<apostrophes>'''"]
      quotes: [{weight: 20, is: ""}, '"', '""']
      apostrophes: [{weight: 20, is: ""}, "'", "''"]
      chars: [{weight: 30, is: "<word>"}, "", {weight: 2, is: "<escape><chars>"}]
      long: [{weight: 6, is: "<chars>"}, {weight: 3, is: "\n<long>"}, "<chars>\\\n  <long>", "<chars>\\ \n<long>", '"<word>']
      escape: [{weight: 10, is: '\n'}, {weight: 5, is: '\\'}, '\"', '\t', '\u<hex>', '\U0000<hex>']
      number: [{weight: 60, is: "<int>"}, {weight: 15, is: "<int>.<digits>"}, "<int>e<int>", "<int>_<digits>", "0x<hex>",
               "0o17", "0b101", "<special>"]
      special: [inf, nan, +inf, -inf, -nan]
      int: [{weight: 20, is: "<digits>"}, "-<digits>", "+<digits>"]
      array: ["[]", {weight: 12, is: "[<items>]"}, "[\n<items>,<end>]"]
      items: [{weight: 10, is: "<value>"}, {weight: 9, is: "<value>, <items>"}, "<value>,<end><items>"]
      table: ["{}", {weight: 9, is: "{ <pairs> }"}]
      pairs: [{weight: 2, is: "<pair>"}, "<pair>, <pairs>"]
      moment: [{weight: 6, is: "<day>"}, {weight: 3, is: "<day>T<time><zone>"}, "<time>"]
      day: {regex: '20[0-3][0-9]-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])'}
      time: [{weight: 5, is: "<clock>"}, "<clock>.<digits>"]
      clock: {regex: '([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]'}
      zone: [{weight: 4, is: Z}, {weight: 2, is: ""}, "+01:00", "-08:00"]
      word: {regex: '[a-z]{3,8}'}
      hex: {regex: '[0-9a-f]{4}'}
      digits: {int: [0, 99999], dist: log}
