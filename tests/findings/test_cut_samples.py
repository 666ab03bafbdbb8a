from fuzzgauge._findings.grouping import tracing
from fuzzgauge._findings.grouping.sites import Sites
from fuzzgauge._findings.grouping.source import Frame
from fuzzgauge._loading.roots import Roots


def test_a_sample_that_was_cut_short_does_not_make_a_hang_another(project):
    path = str(project.write("subject.py", "def f(x):\n    while x == 3:\n        pass\n"))
    sites, whole = Sites(Roots((path,), (path,), "subject:f")), [[Frame(path, 2)], [Frame(path, 3)]]
    assert sites.stalled([*whole, [Frame(tracing.__file__, 1)]]) == sites.stalled(whole)
    called = [[Frame(tracing.__file__, 1), *sample] for sample in whole]
    assert sites.stalled([*called, [Frame("<library>", 1)]]) == sites.stalled(called)
