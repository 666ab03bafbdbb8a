import sqlglot


def run(source: str) -> None:
    sqlglot.transpile(source, write="presto")
