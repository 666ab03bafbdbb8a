import fuzzgauge


def test_polars_is_used_at_import_and_in_tests(project):
    code = """
        import polars as pl
        RATES = pl.DataFrame({"k": [1, 2, 1], "v": [10, 20, 30]}).group_by("k").sum()
        def f(x):
            return RATES.filter(pl.col("v") > x).group_by("k").sum().height
    """
    report = fuzzgauge.run(project.profile(code, "inputs: {x: {int: [0, 100]}}"), stages="use", tests=5, jobs=1, seed=1)
    assert (report.findings, report.profiles["default"].tests) == ([], 5)
