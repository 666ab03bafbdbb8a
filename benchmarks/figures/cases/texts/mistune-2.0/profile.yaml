target: mistune:html
raises: []
cover: [mistune]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "# Title\n\n*a* `b` [c](d \"e\")"
          - "a[^1]\n\n[^1]: b\n    c"
          - "| a | b |\n|---|:-:|\n| 1 | 2 |\n"
          - "a | b\n-- | --\n1 | 2\n"
          - "- a\n  1. b\n\n> c\n> - d"
          - "[a]: <b> \"c\"\n\n![a] ~~d~~"
          - "```py\na\n```\n\n    b"
          - "<div>\na\n</div> <a@b.c>"
