target: semver:Version.next_version
raises: [ValueError]
inputs:
  self:
    build: semver:Version
    args: {major: {int: [-1, 9]}, minor: {bits: 4}, prerelease: {choice: [null, {text: [0, 6]}]}}
    may_refuse: true
  part: {choice: [major, minor, patch, prerelease, build]}
