target: html2text:html2text
cover: [html2text]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "<h1>Hi</h1><p>Some <b>bold</b> &amp; <a href=\"/x\">link</a></p>"
          - "<ol start=\"2\"><li>a</li></ol><table><tr><td>1</td></tr></table><img src=\"a.png\" alt=\"b\">"
