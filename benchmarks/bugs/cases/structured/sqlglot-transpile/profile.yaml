target: case:run
raises: [sqlglot.errors.SqlglotError, ValueError]
cover: [sqlglot]

inputs:
  source: {text: [0, 500]}

classes:
  usual:
    inputs:
      source:
        samples:
          - "SELECT a, COUNT(*) AS n FROM t WHERE b > 1 AND c IN (1, 2) GROUP BY a HAVING n > 2 ORDER BY n DESC LIMIT 5"
          - "WITH x AS (SELECT 1 AS a) SELECT x.a FROM x LEFT JOIN y ON x.a = y.a UNION ALL SELECT 2"
          - "SELECT CASE WHEN a IS NULL THEN 'n' ELSE CAST(a AS TEXT) END, SUM(b) OVER (PARTITION BY c ORDER BY d) FROM t"
          - "INSERT INTO t (a, b) VALUES (1, 'x')"
          - "CREATE TABLE t (a INT NOT NULL, b DECIMAL(8, 2))"
          - "UPDATE t SET a = a + 1 WHERE d BETWEEN 1 AND 2 OR EXISTS (SELECT ARRAY[1] FROM u)"
