target: case:order_follows_specification
raises: []
cover: [semver]
timeout: 1s

inputs:
  left: &version
    grammar:
      start: [<core>, {weight: 3, is: <core>-<prerelease>}, <core>+<build>, <core>-<prerelease>+<build>]
      core: [<number>.<number>.<number>]
      number: {choice: [{int: [0, 3]}, {int: [0, 100000000000000000000], dist: log}]}
      prerelease: [{weight: 2, is: <identifier>}, <identifier>.<prerelease>]
      identifier: [<number>, <word>, alpha, beta, rc]
      word: {regex: '[0-9]{0,2}[A-Za-z-][0-9A-Za-z-]{0,4}'}
      build: {regex: '[0-9A-Za-z-]{1,6}(\.[0-9A-Za-z-]{1,6}){0,2}'}
  right: *version
  same_core: {bool: 0.5}
  bump: {choice: [major, minor, patch]}

classes:
  releases:
    weight: 75
    expect: accept
    inputs:
      left: &release {regex: '[0-5]\.1?\d\.1?\d'}
      right: *release
      same_core: {bool: 0.1}
  candidates:
    weight: 25
    expect: accept
    inputs:
      left: &candidate {regex: '[0-5]\.1?\d\.0(-(alpha|beta|rc)\.[1-9])?'}
      right: *candidate
