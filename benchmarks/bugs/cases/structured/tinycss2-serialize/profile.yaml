target: case:run
raises: [TypeError]
cover: [tinycss2]

inputs:
  source: {text: [0, 500]}

classes:
  usual:
    inputs:
      source:
        samples:
          - "a.b > #c:hover { color: #fff; margin: -1.5em 10% !important }\n"
          - "@media (min-width: 40px) { p[lang=\"en\"] { content: 'x\\a' } }\n"
          - "@import url(a.css);\n/* note */\n@font-face { unicode-range: U+26; src: local(\"A\") }\n"
