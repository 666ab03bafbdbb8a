target: toml:loads
raises: [ValueError]
cover: [toml]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "name = \"demo\"\nport = 8080\n\n[paths]\nroot = '/srv'\nlist = [1, 2]\n"
          - "[[item]]\nwhen = 2020-01-02T03:04:05Z\nsize = {w = 1.5, ok = true}\n"
