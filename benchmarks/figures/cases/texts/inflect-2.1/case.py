import inflect

ENGINE = inflect.engine()


def forms(text):
    if text.strip():
        return ENGINE.plural(text), ENGINE.singular_noun(text), ENGINE.a(text), ENGINE.ordinal(text)
