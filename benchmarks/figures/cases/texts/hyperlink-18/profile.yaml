target: case:parse
raises: [ValueError]
cover: [hyperlink]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "http://u:p@example.com:80/a/../b?c=d&e#f"
          - "https://[::1]/%C3%A9"
          - "//bücher.example/a b"
          - "mailto:a@b.c"
          - "http://xn--bcher-kva.example/?%ff"
