target: case:run
raises: [pycparser.plyparser.ParseError]
cover: [pycparser]

inputs:
  source: {text: [0, 500]}

classes:
  usual:
    inputs:
      source:
        samples:
          - "typedef struct node { int key : 4; struct node *next; } node_t;\n"
          - "static const char *names[2] = { \"a\", \"b\" };\nenum color { RED = 1, BLUE };\n"
          - "int sum(int *xs, int n) {\n  int t = 0;\n  for (int i = 0; i < n; i++) t += xs[i];\n  return t > 9 ? t : -1;\n}\n"
          - "void f(void (*cb)(int), ...) {\n  switch (x) { case 1: break; default: goto end; }\n  do { p->a = (long) sizeof(int); } while (!y);\n  end: return;\n}\n"
          - "union u { float f; unsigned char b[4]; } v = { .f = 1.5 };\nint g(void) { if (a && b) h('c', 0x1); else while (1) continue; }\n"
