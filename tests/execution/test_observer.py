import fuzzgauge

RARELY_CALLED = """
def rare(n):
    return 1 if n % 2 else 0
def f(n):
    with open("seen", "a") as log:
        print(n, file=log)
    if n < 20:
        return rare(n)
"""


def test_a_function_first_called_within_a_block_is_counted_from_that_test_on(project):
    profile = project.profile(RARELY_CALLED, "inputs: {n: {int: [0, 999]}}")
    report = fuzzgauge.run(profile, tests=3000, stages="use", seed=1, jobs=1)
    small = [n for n in map(int, (project.folder / "seen").read_text().split()) if n < 20]
    counts = {row.what: row.tests.get("use") for row in report.criteria.rows}
    assert counts["rare() is called"] == counts["`n < 20` is true"] == len(small)
    assert counts["`n % 2` is true"] == sum(n % 2 for n in small) > 0
