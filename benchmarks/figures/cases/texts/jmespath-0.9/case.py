import jmespath

DATA = {"a": [{"b": 1, "c": "x"}, {"b": 2, "c": None}], "d": {"e": [3, 1, 2]}, "f": "text"}


def search(text):
    return jmespath.search(text, DATA)
