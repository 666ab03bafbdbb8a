target: case:parts_survive_printing
raises: []
cover: [yarl]
timeout: 1s

inputs:
  scheme: {choice: [http, https, ws, wss, ftp, postgresql, git+ssh]}
  login: {choice: [null, {tuple: [{text: [1, 8]}, {choice: [null, {text: [1, 8]}]}]}]}
  host:
    choice:
      - {regex: '([a-zA-Z][a-z0-9]{0,6}(-[a-z0-9]{1,3})?\.){0,3}[a-z]{2,6}'}
      - {regex: '(1?[1-9]?\d\.){3}1?[1-9]?\d'}
      - {regex: '2001:db8:(:[0-9a-f]{1,4}){1,4}'}
      - {choice: [bücher.example, пример.example, 例え.example]}
  port: {choice: [null, {int: [1, 65535], dist: log}]}
  segments: {list: {text: [0, 8]}, length: [0, 4]}
  query: {list: {tuple: [{text: [1, 6]}, {text: [0, 8]}]}, length: [0, 4]}
  fragment: {text: [0, 8]}

classes:
  api_calls:
    weight: 75
    expect: accept
    inputs:
      scheme: https
      login: null
      host: {regex: '(api|www)\.example\.(com|org)'}
      port: null
      segments: {list: {regex: 'v[12]|users|orders|\d{1,5}'}, length: [1, 4]}
      query: {list: {tuple: [{choice: [q, page, sort]}, {regex: '[a-z0-9 ]{1,10}'}]}, length: [0, 3]}
      fragment: ""
  connection_strings:
    weight: 25
    expect: accept
    inputs:
      scheme: postgresql
      login: {tuple: [{regex: '[a-z]{3,8}'}, {regex: '[A-Za-z0-9!@#]{8}'}]}
      host: db.example
      port: 5432
      segments: {list: {regex: '[a-z]{3,8}'}, length: 1}
      query: {const: []}
      fragment: ""
