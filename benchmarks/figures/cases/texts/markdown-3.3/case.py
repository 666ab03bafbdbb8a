import markdown

CONVERTER = markdown.Markdown(extensions=["extra", "toc"])


def render(text):
    return CONVERTER.reset().convert(text)
