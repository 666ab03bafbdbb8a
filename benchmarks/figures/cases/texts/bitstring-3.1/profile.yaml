target: bitstring:Bits
raises: [ValueError, bitstring.Error]
cover: [bitstring]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "0xff, 0b10, 0o7"
          - "uint:8=12"
          - "float:32=1.5"
          - "2*(ue=3, se=-1)"
          - "intle:16=-2, bool=True"
          - "pad:3, bits:2=0b11"
