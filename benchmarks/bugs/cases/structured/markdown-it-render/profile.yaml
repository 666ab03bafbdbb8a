target: case:run
cover: [markdown_it]

inputs:
  source: {text: [0, 500]}

classes:
  usual:
    inputs:
      source:
        samples:
          - "# Title\n\nSome *text* with **bold**, `code` and a [link](http://a.b \"t\").\n"
          - "- one\n- two\n  1. inner\n  2. more\n\n> quoted\n> text\n"
          - "```py\nx = 1\n```\n\n    indented\n\n---\n"
          - "| a | b |\n|---|:-:|\n| 1 | 2 |\n"
          - "![alt][ref] and <b>html</b> &amp; <http://x.y>\n\n[ref]: /url 'title'\n"
          - "Heading\n=======\n<div>\nblock\n</div>\n"
