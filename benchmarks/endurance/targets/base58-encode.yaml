target: base58:b58encode
check: soak_aids:base58_decodes
inputs: [{bytes: [0, 200]}]
