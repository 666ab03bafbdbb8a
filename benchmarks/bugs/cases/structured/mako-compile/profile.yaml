target: case:run
raises: [mako.exceptions.MakoException]
cover: [mako]

inputs:
  source: {text: [0, 500]}

classes:
  usual:
    inputs:
      source:
        samples:
          - "Hello ${name | h, trim}!\n## a comment\n"
          - "% for a, b in items:\n  % if a > 1:\n  ${a.x[0]}\n  % else:\n  none\n  % endif\n% endfor\n"
          - "<%def name=\"row(x, y=2, *rest)\" filter=\"trim\">\n${x + y}\n</%def>\n${row(1)}\n"
          - "<%inherit file=\"base.html\"/>\n<%block name=\"head\">${parent.head()}</%block>\n<%include file=\"${page}.html\" args=\"a=1\"/>\n"
          - "<%!\nimport re\n%>\n<%\n  total = sum([n for n in rows if n])\n  f = lambda k: {k: 1}\n%>\n<%text>${raw}</%text>\n"
          - "<%page args=\"title, size=3\"/>\n<%namespace name=\"f\" file=\"f.html\" import=\"a\"/>\n<%call expr=\"f.box(1)\">in</%call>\n<%doc>note</%doc>\n"
