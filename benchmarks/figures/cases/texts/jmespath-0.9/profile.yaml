target: case:search
raises: [ValueError]
cover: [jmespath]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "a[?b > `1`].c"
          - "d.e[0:2:1] | [0]"
          - "sort_by(a, &b)[*].b"
          - "{x: f, y: d.*}"
          - "contains(f, 'e') && !a"
          - "max_by(a, &b).c"
          - "avg(d.e[1:])"
          - "merge(d, a[0])"
          - "join(', ', a[].c || [f])"
          - "to_number(a[0].b)"
