target: sqlparse:format
raises: [sqlparse.exceptions.SQLParseError]
inputs:
  sql: {samples: ["select a, case when b then 1 end from t where c in (1, 2) -- x", "create table t (a int); begin; end"], typos: 0.8}
  reindent: {bool: 0.5}
  strip_comments: {bool: 0.5}
