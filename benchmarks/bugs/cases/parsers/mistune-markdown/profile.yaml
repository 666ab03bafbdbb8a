target: mistune:markdown
cover: [mistune]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "# Title\n\nSome *words* and a [link](page.html \"t\").\n\n- one\n- two\n\n> quote\n"
          - "Heading\n=======\n\n1. `first`\n2. ![pic][p]\n\n<div>html &amp; more</div>\n\n[p]: a.png\n"
