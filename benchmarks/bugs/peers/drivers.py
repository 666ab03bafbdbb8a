"""How each peer comes by its inputs. A driver calls `load()` once, and then `test(expect, inputs)` again and again."""

import random
from pathlib import Path

from sampler import Sampler, ends

SEED_INPUTS = 100
HEADER = 16  # bytes in front of a raw text, from which the other arguments are drawn


def _draw(sampler, input_class):
    return input_class["expect"], {name: sampler.draw(spec) for name, spec in input_class["inputs"].items()}


def drive_sampling(profile, load, test, seed):
    """Draws from the classes by their weights, with no feedback."""
    load()
    sampler, classes = Sampler(random.Random(seed).randint), profile["classes"]
    weights = [one["weight"] for one in classes]
    while True:
        test(*_draw(sampler, sampler.pick(classes, weights)))


def drive_hypothesis(profile, load, test, seed):
    """Draws from the whole input space and from each class. It is told of no failure, so it never stops to shrink."""
    load()
    import hypothesis
    from hypothesis import strategies as st
    from strategies import strategy

    sources = [profile["space"], *profile["classes"]]
    tests = st.one_of([st.tuples(st.just(one["expect"]), strategy({"dict": one["inputs"]})) for one in sources])

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=10**9, database=None, deadline=None, suppress_health_check=list(hypothesis.HealthCheck)
    )
    @hypothesis.given(tests)
    def run(drawn):
        test(*drawn)

    run()


def drive_atheris(profile, load, test, seed):
    """A text parser gets raw text and a seed corpus, as is usual. For other targets the bytes steer the draws."""
    import atheris

    with atheris.instrument_imports(include=[*profile["cover"], "case"]):
        load()
    space = profile["space"]
    sources = [space, *profile["classes"]]
    name, first = next(iter(space["inputs"].items()))
    takes_any_text = isinstance(first, dict) and set(first) == {"text"} and ends(first["text"])[0] == 0

    def sampler_on(data):
        source = atheris.FuzzedDataProvider(data)
        return Sampler(source.ConsumeIntInRange, source.ConsumeUnicodeNoSurrogates)

    def test_text(data):
        text = data[HEADER:].decode(errors="ignore")[: ends(first["text"])[1]]
        test(*_draw(sampler_on(data[:HEADER]), space | {"inputs": space["inputs"] | {name: text}}))

    def test_draw(data):
        sampler = sampler_on(data)
        test(*_draw(sampler, sampler.pick(sources)))

    corpus = Path("corpus")
    corpus.mkdir()
    if takes_any_text:
        sampler = Sampler(random.Random(seed).randint)
        for index in range(SEED_INPUTS):
            _, inputs = _draw(sampler, sampler.pick(profile["classes"]))
            (corpus / str(index)).write_bytes(bytes(HEADER) + inputs[name].encode())
    flags = [f"-seed={seed}", "-len_control=0", "-max_len=1024", "-rss_limit_mb=0"]
    atheris.Setup(["peer", str(corpus), *flags], test_text if takes_any_text else test_draw)
    atheris.Fuzz()


DRIVERS = {"sampling": drive_sampling, "hypothesis": drive_hypothesis, "atheris": drive_atheris}
