target: case:forms
raises: [ValueError]
cover: [inflect]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "mother-in-law"
          - "ox"
          - "men of war"
          - "was"
          - "it's"
          - "21"
          - "twenty one"
          - "I am"
          - "Y"
