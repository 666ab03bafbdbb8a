target: case:to_xpath
raises: [cssselect.SelectorError]
cover: [cssselect]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "a.b > c#d, e ~ f"
          - "li:nth-child(2n+1)"
          - "a[href^=\"x\"]:not(.y)"
          - "ns|a::before"
          - "p:lang(en):contains('a')"
          - "a:nth-last-of-type(-n+3)"
          - "\\31 a[b|=c\\\"]"
