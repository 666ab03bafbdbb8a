target: case:render
raises: []
cover: [markdown2]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "---\na: b\n---\n# Title\n"
          - "---\na: 1\n---\na[^1]\n\n[^1]: b"
          - "---\n---\n| a | b |\n|---|:-:|\n| 1 | 2 |\n"
          - "a: b\n\ntext\n- [x] a\n- b\n- c"
          - "a: b\n\n[c](d \"e\") ![f][g]\n\n[g]: <h>"
