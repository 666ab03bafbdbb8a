from pycparser import c_generator, c_parser, plyparser

PARSER = c_parser.CParser()


def run(source: str) -> None:
    """C that is written out parses again."""
    text = c_generator.CGenerator().visit(PARSER.parse(source))
    try:
        PARSER.parse(text)
    except plyparser.ParseError:
        raise AssertionError(text) from None
