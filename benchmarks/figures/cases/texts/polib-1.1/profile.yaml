target: case:parse
raises: [OSError, ValueError]
cover: [polib]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "#: a.py:1\n#, fuzzy\nmsgid \"a\"\nmsgstr \"b\""
          - "msgid \"a\"\nmsgid_plural \"b\"\nmsgstr[0] \"c\"\nmsgstr[1] \"d\""
          - "#| msgid \"a\"\nmsgctxt \"c\"\nmsgid \"b\"\nmsgstr \"\"\n\"d\\n\""
          - "#~ msgid \"a\"\n#~ msgstr \"b\""
