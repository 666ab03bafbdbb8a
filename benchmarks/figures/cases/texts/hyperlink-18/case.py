import hyperlink


def parse(text):
    url = hyperlink.parse(text)
    return url.normalize().to_uri().to_text()
