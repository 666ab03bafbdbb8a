import pytest

import fuzzgauge


def test_the_api_takes_whole_numbers_that_are_written_as_floats(project):
    path = project.profile("def f(n: int): return n", "inputs: {n: {int: [0, 9]}}")
    assert fuzzgauge.run(path, tests=1e2, seed=1.0, jobs=1.0, stages="use").stages["use"].tests == 100
    assert fuzzgauge.fit(project.write("h.csv", "hits\n1\n2\n"), tests=1e4).length == 10_000
    with pytest.raises(fuzzgauge.SetupError, match="whole number"):
        fuzzgauge.run(path, tests=1.5)
