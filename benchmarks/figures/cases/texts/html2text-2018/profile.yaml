target: html2text:html2text
raises: []
cover: [html2text]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "<ol start=\"3\"><li>a</li></ol>"
          - "<a href=\"x\" title=\"y\"><img src=\"z\" alt=\"w\"></a>"
          - "<p style=\"a: b\">&#233; &#x41; &amp;</p>"
          - "<b>a</b> <i>b</i>c <del>d</del>."
          - "<table><tr><td>a</td></tr></table>"
          - "<abbr title=\"x\">y</abbr><h2>z</h2>"
          - "<![if a]><pre>b</pre><![endif]>"
