target: case:round_trip
raises: [UnicodeError]
cover: [idna]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "example.com"
          - "bücher.example"
          - "xn--bcher-kva.example"
          - "ドメイン.テスト"
          - "l·l.cat"
          - "مثال.إختبار"
          - "a\u200db.͵α.org"
