target: tomlkit:parse
raises: [ValueError, tomlkit.exceptions.TOMLKitError]
cover: [tomlkit]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "a = 1\nb = \"x\\ty\"\n"
          - "[a.b]\nc = [1, 2]\n[[d]]\ne = true\n[d.f]\n"
          - "t = {x = 1.5e3, y.z = 'z'}\n"
          - "a.b = 1\na.c.d = 2\n"
          - "d = 1979-05-27T07:32:00-08:00\n"
          - "\"k.1\" = \"\\u00e9\" # note\n"
          - "[[a]]\n[[a.b]]\n[a.c]\n[[a]]\n"
