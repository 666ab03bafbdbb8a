"""fuzzgauge on its own readers: their corpus holds the inputs that once broke them."""

import pytest

import fuzzgauge


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["own_loader", "own_corpus_reader", "own_log_reader"])
def test_the_corpus_and_a_sample_pass(project, examples, name):
    report = fuzzgauge.run(examples / f"{name}.yaml", stages="given,use", tests=200, seed=1, jobs=1)
    assert report.findings == []
    assert report.stages["given"].tests == len(list((examples.parent / "corpus" / name).iterdir()))
