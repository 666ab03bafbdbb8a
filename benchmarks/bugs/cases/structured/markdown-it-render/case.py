from markdown_it import MarkdownIt

PARSER = MarkdownIt().enable("table")


def run(source: str) -> None:
    PARSER.render(source)
