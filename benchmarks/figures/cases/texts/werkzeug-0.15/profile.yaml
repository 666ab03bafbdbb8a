target: case:read_headers
raises: []
cover: [werkzeug]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "bytes=0-99,200-,-5"
          - "bytes 0-99/200"
          - "text/html;q=0.9, */*"
          - "form-data; name=\"a\"; filename*=UTF-8''b%20c"
          - "W/\"a\", \"b\""
          - "Sun, 06 Nov 1994 08:49:37 GMT"
