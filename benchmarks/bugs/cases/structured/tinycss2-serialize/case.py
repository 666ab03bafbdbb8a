import tinycss2


def run(source: str) -> None:
    """A style sheet that is written out parses to the same text again."""
    rules = tinycss2.parse_stylesheet(source)
    if all(rule.type != "error" for rule in rules):
        text = tinycss2.serialize(rules)
        assert tinycss2.serialize(tinycss2.parse_stylesheet(text)) == text
