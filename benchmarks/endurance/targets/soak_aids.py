"""The checks, references and strategies that the profiles name. Each imports its library late, to keep starts short."""


def __getattr__(name):
    if name not in ("short_lists", "documents"):
        raise AttributeError(name)
    from hypothesis import strategies as st

    if name == "short_lists":
        return st.lists(st.integers() | st.booleans(), max_size=8)
    return st.recursive(
        st.none() | st.integers(), lambda x: st.lists(x) | st.dictionaries(st.binary(), x), max_leaves=8
    )


def base58_decodes(result, data):
    import base58

    return base58.b58decode(result) == data


def mirrors_its_inverse(both):
    return {value: key for key, value in both.items()} == dict(both.inverse)


def keeps_its_size(cache):
    return len(cache) == cache.currsize <= cache.maxsize


def leads_from_one_to_the_other(delta, dt1, dt2):
    return dt2 + delta == dt1


def verifies(tree):
    tree.verify()


def patches(patch, src, dst):
    return patch.apply(src) == dst


def thaws(frozen, document):
    import pyrsistent

    return pyrsistent.thaw(frozen) == document


def nested_lists(text):
    import pyparsing

    return pyparsing.nested_expr().parse_string(text, parse_all=True).as_list()


def ordinal(number):
    """Wrong for 11, 12 and 13 on purpose, so that there are mismatches to confirm."""
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(abs(number) % 10, 'th') }"


class SlowSortedList(list):
    def __init__(self, items):
        super().__init__(sorted(items))

    def add(self, item):
        self.append(item)
        self.sort()
