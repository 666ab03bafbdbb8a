import markdown2

EXTRAS = ["footnotes", "tables", "header-ids", "toc", "metadata", "task_list", "cuddled-lists"]


def render(text):
    return markdown2.markdown(text, extras=EXTRAS)
