target: h11:Connection
raises: [h11.ProtocolError, RuntimeError]
inputs: [{build: 'pkgutil:resolve_name', args: ['h11:SERVER']}]
steps: [2, 12]
classes:
  line:
    call: receive_data
    inputs: [{samples: ["GET / HTTP/1.1\r\nHost: a\r\n", "Transfer-Encoding: chunked\r\n", "\r\n", "1\r\nx\r\n"], as: bytes}]
  noise: {weight: 0.2, call: receive_data, inputs: [{bytes: [0, 20]}]}
  next_event: {}
