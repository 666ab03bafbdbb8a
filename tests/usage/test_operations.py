import pytest

import fuzzgauge

PROFILE = "target: collections:deque\ninputs: []\nsteps: [1, 2]\nclasses: {add: {call: append, inputs: [1]}, clear: }"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("log.csv", "sequence,step\n1,add\n1,append\n1,clear\n2,pop"),
        ("log.jsonl", '{"steps": ["add", "append", "clear"]}\n{"steps": [["pop", []]]}'),
    ],
)
def test_steps_are_counted_by_their_class_or_method(project, name, text):
    result = fuzzgauge.measure(project.write("p.yaml", PROFILE), project.write(name, text))
    assert [kind.calls for kind in result.classes.values()] == [2, 1, 1]
    assert "1 sequence had more than the 2 steps that `steps` allows." in result.notices
