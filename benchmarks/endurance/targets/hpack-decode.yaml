target: hpack:Decoder.decode
raises: [hpack.HPACKError]
inputs: {self: {build: 'hpack:Decoder'}, data: {bytes: [0, 300]}, raw: {bool: 0.5}}
