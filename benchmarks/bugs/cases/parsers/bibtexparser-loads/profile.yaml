target: bibtexparser:loads
raises: [KeyError]  # for an undefined string
cover: [bibtexparser]

inputs:
  - {text: [0, 300]}

classes:
  usual:
    inputs:
      - samples:
          - "@string{j = \"Notes\"}\n@article{k1,\n author = {A. Writer},\n journal = j # \" 2\",\n year = 2020\n}\n"
