target: case:range_agrees_with_ipaddress
raises: []
cover: [netaddr]
timeout: 1s

inputs:
  start:
    choice:
      - tuple: [4, {int: [0, 4294967295]}]
      - tuple: [6, {int: [0, 340282366920938463463374607431768211455], dist: log}]
  size: {int: [1, 4294967296], dist: log}
  index: {int: [-4294967296, 4294967296], dist: log}
  prefix: {int: [0, 128]}

classes:
  dhcp_pool:
    weight: 60
    expect: accept
    inputs:
      start: {tuple: [4, {int: [3232235520, 3232300800]}]}  # 192.168.0.0/16
      size: {int: [10, 250]}
      index: {int: [0, 9]}
      prefix: {int: [24, 30]}
  allocation:
    weight: 40
    expect: accept
    inputs:
      start: {tuple: [4, {int: [16777216, 3741319168]}]}
      size: {int: [256, 65536], dist: log}
      index: {int: [-1, 255]}
      prefix: {int: [16, 24]}
