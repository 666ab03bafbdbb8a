import idna


def round_trip(text):
    return idna.decode(idna.encode(text, uts46=True))
