from mako.codegen import compile as generate
from mako.lexer import Lexer


def run(source: str) -> None:
    """A template is turned into code, or refused. The code is not run."""
    generate(Lexer(source).parse(), "page", default_filters=["str"], reserved_names=frozenset())
