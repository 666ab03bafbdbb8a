target: case:specifiers_are_consistent
raises: [packaging.specifiers.InvalidSpecifier]
cover: [packaging]
timeout: 1s

inputs:
  specifiers:
    grammar:
      start: ["<clause>", "<clause>,<clause>", "<clause>, <clause>, <clause>"]
      clause: ["<order><public>", "<order> <public>", "<match><public><local>", "<match><epoch><release>.*",
               "~=<epoch><n>.<release><pre><post><dev>"]
      order: [">=", "<=", ">", "<"]
      match: ["==", "!="]
      public: ["<epoch><release><pre><post><dev>"]
      epoch: [{weight: 12, is: ""}, "<n>!", "v"]
      release: ["<n>", "<n>.<n>", "<n>.<n>.<n>", "<n>.<n>.<n>.<n>"]
      pre: [{weight: 4, is: ""}, "<phase><n>", "<sep><phase><sep><n>", "<phase>"]
      phase: [a, b, rc, c, alpha, beta, pre, preview, RC]
      post: [{weight: 8, is: ""}, ".post<n>", "-<n>", "<sep>rev<n>", "<sep>post"]
      dev: [{weight: 6, is: ""}, ".dev<n>", "<sep>dev"]
      local: [{weight: 6, is: ""}, "+<n>", "+ubuntu.<n>", "+CPU-<n>"]
      sep: ["", ".", "-", "_"]
      n: [{weight: 4, is: "0"}, {weight: 4, is: "1"}, {weight: 2, is: "2"}, "<number>", "0<number>"]
      number: {int: [0, 3000], dist: log}
  version:
    regex: 'v?([0-2]!)?([0-2]|\d{1,4})(\.([0-2]|\d{1,4})){0,3}([._-]?(a|b|rc|alpha|pre)\d?)?(\.post\d|-\d)?(\.dev\d?)?(\+(\d|ubuntu\.\d|cpu-\d))?'

classes:
  ranges:
    weight: 65
    expect: accept
    inputs:
      specifiers: {regex: '>=[0-3]\.\d(\.\d)?(,<[2-5])?'}
      version: &released {regex: '[0-4]\.1?\d\.\d(rc1|\.post1)?'}
  pins:
    weight: 35
    expect: accept
    inputs:
      specifiers: {regex: '(==|~=|!=)[0-4]\.\d\.\d|==[0-4]\.\d\.\*'}
      version: *released
