import polib


def parse(text):
    return str(polib.pofile(text + "\n"))  # with the newline, it is never the name of a file
