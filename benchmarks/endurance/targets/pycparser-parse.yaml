target: pycparser:CParser.parse
raises: [pycparser.c_parser.ParseError]
inputs:
  self: {build: 'pycparser:CParser'}
  text: {samples: ["typedef int t; t f(t *a, ...) { return a[1] ? 2u : 'c'; }", "struct s { int a:3; } v = { .a = 1 };"], typos: 0.8}
