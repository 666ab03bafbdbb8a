import cssselect


def to_xpath(text):
    return cssselect.HTMLTranslator().css_to_xpath(text)
