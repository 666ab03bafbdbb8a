target: case:parse
raises: [netaddr.AddrFormatError, netaddr.AddrConversionError, ValueError]
cover: [netaddr]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "192.0.2.0/24"
          - "10.1.2.3/255.255.0.0"
          - "fe80::1/64"
          - "::ffff:1.2.3.4"
          - "00-1B-77-49-54-FD"
          - "192.0.2-3.*"
