"""The oracle on compiled generators, data frames and a frozen clock."""

import subprocess
import sys
import sysconfig

import pandas as pd
import polars as pl
import pytest

import fuzzgauge
from fuzzgauge._oracle.equality import equal
from fuzzgauge._oracle.rules import Broken, Rules

NAN = float("nan")


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_frames_are_compared_as_wholes(frame):
    assert equal([frame({"a": [1.0, NAN]})], [frame({"a": [1.0, NAN]})])
    assert equal(frame({"a": [1]}), frame({"a": [1.0]}))
    for other in ({"a": [1, 3]}, {"b": [1, 2]}, {"a": [1]}):
        assert not equal(frame({"a": [1, 2]}), frame(other))


def test_a_series_is_compared_with_its_index():
    assert equal(pd.Series([1, None], dtype="Int64"), pd.Series([1, None], dtype="Int64"))
    assert not equal(pd.Series([1, None], dtype="Int64"), pd.Series([1, 2], dtype="Int64"))
    assert not equal(pd.Series([1], ["a"]), pd.Series([1], ["b"]))


def test_indexes_of_different_types_are_compared_by_their_labels():
    assert equal(pd.RangeIndex(2), pd.Index([0, 1]))
    assert not equal(pd.RangeIndex(2), pd.Index([0, 2]))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_check_that_gives_a_frame_holds_where_every_cell_does(frame):
    Rules().check(lambda result: result > 0, frame({"a": [1, 2]}))
    with pytest.raises(Broken):
        Rules().check(lambda result: result > 0, frame({"a": [1, 0]}))


def test_a_check_that_gives_a_series_of_objects_fails_where_one_is_false():
    with pytest.raises(Broken):
        Rules().check(lambda result: pd.Series(result, dtype=object), [True, None, False])


def test_what_cython_compiled_is_run_to_its_end(project):
    code = """
    def generator(): yield [][0]
    async def coroutine(): {}[0]
    async def stream(): yield None.bug
    def f(n): return [(generator, coroutine, stream)[n]()]
    """
    project.write("compiled.pyx", code)
    subprocess.run([sys.executable, "-m", "cython", "-3", "compiled.pyx"], check=True)
    headers = sysconfig.get_path("include")
    subprocess.run(["gcc", "-O0", "-shared", "-fPIC", f"-I{headers}", "compiled.c", "-o", "compiled.so"], check=True)
    profile = project.write("p.yaml", "target: compiled:f\ninputs: [{int: [0, 2]}]")
    report = fuzzgauge.run(profile, tests=50, stages="use", jobs=1, seed=1)
    assert sorted(finding.error for finding in report.findings) == ["AttributeError", "IndexError", "KeyError"]


def test_a_run_ends_under_freezegun(project):
    code = "import freezegun\nfreezegun.freeze_time('2001-02-03').start()\ndef f(n): return n"
    report = fuzzgauge.run(project.profile(code, "inputs: {n: {int: [0, 99]}}"), time="2s", jobs=1, seed=1)
    assert (report.ended, report.exit_code) == ("time", 0)
