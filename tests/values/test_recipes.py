import pytest

from fuzzgauge._values.literal import parse
from fuzzgauge._values.recipes import Built, Drawn, realise, recipes_in
from fuzzgauge._values.spec import DrawError


def test_recipes_are_found_wherever_they_lie():
    key, member, frozen, argument, held = (Built(f"m:f{i}") for i in range(5))
    outer, drawn = Built("m:g", ([argument],)), Drawn("m:s", b"", ([held],))
    value = ({key: [outer]}, {member}, frozenset({(frozen,)}), drawn, "text", 1)
    assert list(recipes_in(value)) == [key, outer, argument, member, frozen, drawn, held]


@pytest.mark.parametrize("name", ["1", "b'x'", "None", "Built('m:g', (), ())"])
def test_the_names_of_a_stored_recipe_are_strings(name):
    with pytest.raises(ValueError, match="must be strings"):
        parse(f"Built('m:f', (1,), ({name},))")


def test_an_object_that_cannot_be_a_key_is_a_mistake_in_the_profile():
    with pytest.raises(DrawError, match="hashable"):
        realise({Drawn("m:s", b"", ([],))})
