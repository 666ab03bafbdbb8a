import ast
import warnings

from pyflakes.checker import Checker


def _compiles(source):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            compile(ast.parse(source, feature_version=(3, 7)), "module.py", "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return source.isascii() and source.replace("\n", "").isprintable()


def run(source: str) -> None:
    """Valid code can be checked."""
    if _compiles(source):
        Checker(ast.parse(source))
