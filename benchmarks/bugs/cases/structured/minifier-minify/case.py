import ast
import warnings

import python_minifier


def _compiles(source):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            compile(ast.parse(source, feature_version=(3, 7)), "module.py", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return source.isascii() and source.replace("\n", "").isprintable()


def run(source: str) -> None:
    """Valid code is still valid when it is minified."""
    if _compiles(source):
        ast.parse(python_minifier.minify(source))
