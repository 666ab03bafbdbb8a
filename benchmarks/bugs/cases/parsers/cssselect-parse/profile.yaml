target: cssselect:parse
raises: [cssselect.SelectorError]
cover: [cssselect]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "div.note > a[href^='http']:not(.old)"
          - "ul li:nth-child(2n+1), #top::before"
