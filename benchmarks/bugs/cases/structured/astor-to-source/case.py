import ast
import warnings

import astor


def _compiles(source):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            compile(ast.parse(source, feature_version=(3, 7)), "module.py", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return source.isascii() and source.replace("\n", "").isprintable()


def run(source: str) -> None:
    """Code that is written out parses to the same tree."""
    if _compiles(source):
        tree = ast.parse(source)
        assert ast.dump(tree) == ast.dump(ast.parse(astor.to_source(tree)))
