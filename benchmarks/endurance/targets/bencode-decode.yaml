target: bencodepy:decode
raises: [bencodepy.BencodeDecodeError]
inputs:
  - {join: [{samples: [d, l, i, '3:', 'd1:a'], as: bytes}, {bytes: [0, 30]}]}
