target: case:render
raises: []
cover: [markdown]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "# Title {#id}\n\n*a* `b` [c](d \"e\")"
          - "<div markdown=\"1\">\n*a*\n</div>"
          - "<![CDATA[ a ]]>\n\n<?php b ?>\n\n<!-- c -->"
          - "a[^1]\n\n[^1]: b"
          - "*[HTML]: Hyper\nHTML"
          - "| a | b |\n|---|:-:|\n| 1 | 2 |"
          - "- a\n    1. b\n\n> c"
          - "term\n:   text"
          - "```{.py #x}\na\n```"
          - "<p>a<br/>&amp;</p>\n<hr>"
