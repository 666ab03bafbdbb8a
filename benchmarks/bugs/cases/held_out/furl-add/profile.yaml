target: case:url_reads_back
raises: []
cover: [furl]
timeout: 1s

inputs:
  base:
    grammar:
      start: ["<scheme>://<user><host><port><path><query><fragment>"]
      scheme: [http, https, ftp, ws, HTTP, git+ssh]
      user: [{weight: 4, is: ""}, "<word>@", "<word>:<word>@"]
      host: ["<label>.example", "<label>.<label>.example", "localhost", "192.0.2.<octet>", "[2001:db8::<octet>]"]
      port: [{weight: 2, is: ""}, ":<number>"]
      path: ["", "/", "/<word><path>"]
      query: ["", "?<pairs>"]
      pairs: ["<word>=<word>", "<word>=", "<word>", "<word>=<word>&<pairs>"]
      fragment: [{weight: 2, is: ""}, "#<word>", "#/<word>?<pairs>"]
      word: {regex: '([a-zA-Z0-9._~+!$,-]|%[2-7][0-9A-F]|%C3%A9){1,6}'}
      label: {regex: '[a-zA-Z][a-z0-9]{0,5}(-[a-z0-9]{1,3})?'}
      octet: {int: [0, 255]}
      number: {int: [1, 65535], dist: log}
  segments: {list: {text: [1, 8]}, length: [0, 3]}
  params: {list: {tuple: [{text: [1, 8]}, {text: [0, 12]}]}, length: [0, 3]}

classes:
  api_call:
    weight: 65
    expect: accept
    inputs:
      base: {regex: 'https://api\.[a-z]{3,8}\.example/(v[12]/)?'}
      segments: {list: {regex: '[a-z]{3,8}|\d{1,5}'}, length: [1, 3]}
      params: {list: {tuple: [{choice: [page, limit, id]}, {regex: '\d{1,3}'}]}, length: [0, 2]}
  search_link:
    weight: 35
    expect: accept
    inputs:
      base: {regex: 'https?://[a-z]{3,8}\.example(:8080)?/search(\?lang=en)?'}
      segments: {const: []}
      params: {list: {tuple: [q, {regex: '[a-z]{2,6}( [a-z&]{1,5})?'}]}, length: 1}
