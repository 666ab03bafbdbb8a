from num2words import num2words


def spells_number(request: tuple[str, int | float], lang: str) -> None:
    """A number comes out as words, and a whole number reads differently from its successor."""
    kind, number = request
    if isinstance(number, float):
        number = round(number, 2 if kind == "currency" else 4)
    words = num2words(number, lang=lang, to=kind)
    assert isinstance(words, str) and words.strip(), words
    if isinstance(number, int):
        assert words != num2words(number + 1, lang=lang, to=kind), words
