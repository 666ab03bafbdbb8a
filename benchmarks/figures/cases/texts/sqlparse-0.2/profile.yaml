target: case:tidy
raises: [sqlparse.exceptions.SQLParseError]
cover: [sqlparse]

inputs:
  - {text: [0, 60]}

classes:
  usual:
    inputs:
      - samples:
          - "select a, f(b) as c from t"
          - "select case when a then 1 end"
          - "a in (select 1) -- b\n"
          - "insert into t values (1, 2)"
          - "x::int, y[1] /* z */"
          - "where a between 1 and 2"
