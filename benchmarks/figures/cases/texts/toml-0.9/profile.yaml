target: toml:loads
raises: [ValueError, toml.TomlDecodeError]
cover: [toml]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "a = 1\nb = \"x\\ty\"\n"
          - "[a.b]\nc = [1, 2]\n[[d]]\ne = true\n"
          - "t = {x = 1.5e3, y = 'z'}\n"
          - "s = \"\"\"\nab \\\n c\"\"\"\n"
          - "d = 1979-05-27T07:32:00-08:00\n"
          - "\"k.1\" = \"\\u00e9\" # note\n"
          - "n = [[1], [\"a\", \"b\"], [{p = 1}]]\n"
