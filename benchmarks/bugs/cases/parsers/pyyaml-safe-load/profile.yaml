target: yaml:safe_load
raises: [yaml.YAMLError]
cover: [yaml]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "name: demo\nports: [80, 443]\nwhen: 2020-01-02\n"
          - "- &a {k: \"v\", n: 1.5}\n- *a\n- |\n  text\n"
