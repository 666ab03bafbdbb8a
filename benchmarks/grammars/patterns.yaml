# Python's regular expressions, with weights as in everyday patterns.
target: re._compiler:compile
cover: [re._compiler, re._parser]
raises: [re.error]
inputs:
  p:
    grammar:
      start: [{weight: 40, is: "<branches>"}, {weight: 8, is: "^<branches>$"}, "(?<flags>)<branches>"]
      flags: [{weight: 8, is: i}, {weight: 2, is: m}, {weight: 2, is: s}, x, a, u, ai]
      branches: [{weight: 12, is: "<run>"}, "<run>|<branches>"]
      run: [{weight: 5, is: "<piece>"}, {weight: 5, is: "<piece><run>"}]
      piece: [{weight: 40, is: "<atom>"}, {weight: 25, is: "<atom><times><mood>"}, "<anchor>"]
      anchor: [{weight: 6, is: '\b'}, '\B', '\A', '\Z']
      times: [{weight: 20, is: "+"}, {weight: 12, is: "*"}, {weight: 8, is: "?"}, {weight: 2, is: "{<n>}"}, "{<n>,<n>}", "{<n>,}", "{,<n>}"]
      mood: [{weight: 60, is: ""}, {weight: 4, is: "?"}, "+"]
      atom: [{weight: 40, is: "<letter>"}, {weight: 6, is: "."}, {weight: 14, is: "<category>"}, {weight: 10, is: "<set>"},
             {weight: 8, is: "<group>"}, {weight: 3, is: "<escape>"}, " "]
      category: [{weight: 9, is: '\d'}, {weight: 7, is: '\w'}, {weight: 7, is: '\s'}, '\D', '\W', '\S']
      escape: [{weight: 20, is: '\.'}, {weight: 6, is: '\n'}, '\x4<n>', '\u010<n>', '\U0001040<n>', '\07', '\10<n>', '\1', '\N{DASH}', '\N{EM DASH}']
      set: [{weight: 6, is: "[<members>]"}, "[^<members>]"]
      members: [{weight: 3, is: "<member>"}, {weight: 2, is: "<member><members>"}]
      member: [{weight: 20, is: "<letter>"}, {weight: 15, is: a-z}, {weight: 10, is: 0-9}, {weight: 4, is: "<category>"}, "<escape>", "<escape>-<escape>", "-", "é-ÿ"]
      group: [{weight: 40, is: "(<branches>)"}, {weight: 15, is: "(?:<branches>)"}, {weight: 6, is: "(?P<<letter>><branches>)"},
              "(?=<branches>)", "(?!<branches>)", "(?<=<run>)", "(?<!<run>)", "(?><branches>)", "(?#<letter>)", "(?P=<letter>)",
              "(?(1)<run>|<run>)", "(?(<letter>)<run>)", "(?<flags>:<branches>)", "(?-i:<branches>)"]
      letter: {regex: '[a-k]'}
      n: {int: [0, 7]}
