"""atheris harnesses run unchanged."""

import json
import subprocess
import sys
import textwrap
import zlib
from pathlib import Path

import pytest

import fuzzgauge
from fuzzgauge._profile.flags import read_flags

pytest.importorskip("atheris")


def test_a_plain_harness_with_its_corpus_and_dictionary(project):
    """The checksums keep the search from finding either input by itself."""
    project.write(
        "lib.py",
        """
        import zlib
        def parse(data):
            if zlib.crc32(data) == 0x69850C8B: raise KeyError
            if any(zlib.crc32(data[i : i + 5]) == 0x3610A686 for i in range(min(len(data), 30))): raise IndexError
        """,
    )
    project.write(
        "fuzz.py",
        """
        import sys, atheris
        with atheris.instrument_imports():
            import lib
        @atheris.instrument_func
        def TestOneInput(data):
            lib.parse(data)
        atheris.Setup(sys.argv, TestOneInput)
        atheris.Fuzz()
        """,
    )
    project.write("fuzz_corpus/one", "").write_bytes(b"\xffseed")
    project.write("fuzz.dict", 'greeting="hel\\x6co"')
    report = fuzzgauge.run("fuzz.py:TestOneInput", tests=6000, stages="given,search", jobs=1, seed=1)
    assert {f.error: (f.stage, f.where, f.call) for f in report.findings} == {
        "KeyError": ("given", "lib.py:3", "TestOneInput(data=b'\\xffseed')"),
        "IndexError": ("search", "lib.py:4", "TestOneInput(data=b'hello')"),
    }


def test_a_harness_with_a_data_provider(project):
    project.write(
        "fuzz.py",
        """
        import sys
        from atheris import FuzzedDataProvider, Fuzz, Setup
        def TestOneInput(data):
            provider = FuzzedDataProvider(data)
            if provider.ConsumeIntInRange(0, 99) == 42 and provider.ConsumeBool():
                raise RuntimeError
        if __name__ == "__main__":
            Setup(sys.argv, TestOneInput)
            Fuzz()
        """,
    )
    (finding,) = fuzzgauge.run("fuzz.py:TestOneInput", tests=3000, jobs=1, seed=1).findings
    assert (finding.error, finding.where, finding.status) == ("RuntimeError", "fuzz.py:6", "confirmed")


def harness(project, body, main="atheris.Setup(sys.argv, one); atheris.Fuzz()", name="fuzz.py"):
    project.write(name, f"import sys, atheris\n{textwrap.dedent(body)}\n{textwrap.dedent(main)}\n")


def run(*arguments, target="fuzz.py", **options):
    return fuzzgauge.run(target, arguments=arguments, **{"jobs": 1, "seed": 1} | options)


def probed(report):
    return {row.where.partition(":")[0] for row in report.criteria.rows if row.function}


def test_the_script_stays_inside_its_blocks_and_its_exported_test_too(project):
    project.write("tools/helper.py", "def check(data):\n    if len(data) > 3: raise KeyError")
    main = """
    if __name__ == "__main__":
        with tempfile.TemporaryDirectory(dir=".") as folder:
            try:
                atheris.Setup(sys.argv, functools.partial(one, folder))
                atheris.Fuzz()
            except Exception:
                pass
    """
    body = "import functools, os, tempfile, helper\ndef one(folder, data):\n    os.listdir(folder); helper.check(data)"
    harness(project, body, main, "tools/fuzz.py")
    report = run(target="tools/fuzz.py", tests=200)
    assert [(f.error, f.call) for f in report.findings] == [("KeyError", f"one(data={bytes(4)!r})")]
    assert (report.profiles, report.findings[0].rate, report.releases[0].failure_rates) == ({}, None, {})
    assert "not real use" in report.verdict
    assert fuzzgauge.export("tools/fuzz.py", output="test_out.py").findings == [report.findings[0].id]
    command = [sys.executable, "-m", "pytest", "-q", "test_out.py"]
    assert "KeyError" in subprocess.run(command, capture_output=True, text=True).stdout
    project.write("tools/helper.py", "def check(data): pass")
    assert subprocess.run(command, capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("imports", "expected"),
    [
        ("import b\nwith atheris.instrument_imports():\n    import a", {"a/__init__.py", "a/sub.py", "c.py"}),
        ("with atheris.instrument_imports(include=['a.sub']):\n    import a, b", {"a/__init__.py", "a/sub.py"}),
        ("with atheris.instrument_imports(exclude=['a.sub', 'c']):\n    import a, b", {"a/__init__.py", "b.py"}),
        ("import a, b\natheris.instrument_func(b.f)", {"b.py"}),
        ("import a, b\natheris.instrument_all()", {"a/__init__.py", "a/sub.py", "b.py", "c.py"}),
    ],
)
def test_the_harness_decides_what_gets_probes(project, imports, expected):
    project.write("a/__init__.py", "import a.sub, c, colorsys\ndef f(): a.sub.f(); c.f(); colorsys.rgb_to_hsv(0, 0, 0)")
    for name in ("a/sub.py", "b.py", "c.py"):
        project.write(name, "def f(): return 1")
    harness(project, f"{imports}\ndef one(data): a.f(); b.f()")
    assert probed(run(tests=5, stages="use")) == {"fuzz.py", *expected}


def test_only_a_custom_mutator_makes_the_inputs(project):
    body = """
    import zlib
    from atheris import Mutate
    def mutator(data, max_size, seed):
        return zlib.compress(Mutate(zlib.decompress(data) if data else b"a", 20))
    def crossover(first, second, max_size, seed):
        return zlib.compress(b"crossed")
    def one(data):
        text = zlib.decompress(data) if data else b""
        if b"word" in text: raise KeyError
        if zlib.crc32(text) == CRC: raise IndexError
    """.replace("CRC", str(zlib.crc32(b"crossed")))
    harness(
        project,
        body,
        "atheris.Setup(sys.argv, one, custom_mutator=mutator, custom_crossover=crossover)\natheris.Fuzz()",
    )
    assert {finding.error for finding in run(tests=5000).findings} == {"KeyError", "IndexError"}


def test_a_mutator_that_raises_is_a_wrong_set_up(project):
    harness(
        project, "def one(data): pass", "atheris.Setup(sys.argv, one, custom_mutator=lambda *_: 1 / 0); atheris.Fuzz()"
    )
    with pytest.raises(fuzzgauge.SetupError, match="custom_mutator raised ZeroDivisionError"):
        run(tests=50)


def test_a_corpus_is_read_and_gets_only_inputs_that_pass(project):
    body = """
    def one(data):
        if data[:2] == b"ab":
            if len(data) > 5000: raise IndexError
            if data[2:3] == b"c": raise KeyError
    """
    harness(project, body)
    project.write("inputs/long", "ab" * 3000)
    words = "inputs", "-runs=5000", "-artifact_prefix=found/x-", "-use_value_profile=1"
    report = project.json("run", "fuzz.py", *words, "--jobs", 1, "--seed", 1, exit_code=1)
    assert any("-use_value_profile=1" in notice for notice in report["notices"])
    added = [path.read_bytes() for path in Path("inputs").iterdir() if path.name != "long"]
    assert any(data[:2] == b"ab" for data in added)
    assert not any(data[:3] == b"abc" or (data[:2] == b"ab" and len(data) > 5000) for data in added)
    assert sorted(len(path.read_bytes()) for path in Path("found").glob("x-crash-*")) == [3, 5001]
    assert [finding.status for finding in fuzzgauge.replay("fuzz.py").findings] == ["still failing"] * 2


def test_files_are_judged_alone(project):
    harness(project, "def one(data):\n    if data[:1] == b'x': raise KeyError")
    project.write("bad", "x"), project.write("good", "y")
    assert run("bad").exit_code == run(tests=2000).exit_code == 1
    report = run("good")
    assert (report.exit_code, report.ended, report.stages["given"].tests) == (0, "files", 1)
    with pytest.raises(fuzzgauge.SetupError, match="missing: there is no such corpus folder or input file"):
        run("missing")


def test_replays_get_the_limits_and_the_harness_its_own_words(project):
    body = """
    import argparse
    parser = argparse.ArgumentParser()
    parser.add_argument("--size", type=int, required=True)
    own, rest = parser.parse_known_args()
    def one(data):
        assert len(data) <= 8
        bytearray(own.size << 20)
    """
    harness(project, body, "atheris.Setup(['x', '-max_len=8', *rest], one); atheris.Fuzz()")
    words = "-rss_limit_mb=50", "-runs=20", "--", "--size", "200"
    report = json.loads(project.cli("run", "fuzz.py", "--jobs", 1, "--json", *words).stdout)
    assert [finding["error"] for finding in report["findings"]] == ["MemoryError"]
    assert fuzzgauge.replay("fuzz.py").findings[0].status == "still failing"


def test_a_script_that_never_fuzzes(project):
    harness(
        project, "def one(data): raise KeyError", "if __name__ == '__main__':\n    sys.exit('usage'); atheris.Setup"
    )
    with pytest.raises(fuzzgauge.SetupError, match="usage"):
        run(tests=5)
    report = run(target="fuzz.py:one", tests=5)  # as released
    assert report.exit_code == 1
    assert any("set-up was left out" in notice for notice in report.notices)


@pytest.mark.parametrize("word", ["-runs=many", "-max_len=-5", "-timeout=1.5"])
def test_a_wrong_number_is_named(word):
    with pytest.raises(fuzzgauge.SetupError, match=f"{word.partition('=')[0]} takes a whole number"):
        read_flags([word])


def test_the_whole_corpus_runs_whatever_the_budget(project):
    project.write(
        "fuzz.py",
        "import sys, atheris\ndef one(data):\n    assert hash(data) != hash(b'z' * 40)\n"
        "atheris.Setup(sys.argv, one)\natheris.Fuzz()\n",
    )
    for number in range(30):
        project.write(f"c/{number}", str(number))
    project.write("c/raw.fuzz", "no header")
    project.write("c/z/.hidden", "z" * 40)
    assert fuzzgauge.run("fuzz.py", arguments=["c"], tests=1, time=0.001, jobs=1).exit_code == 1
    fuzzgauge.run("fuzz.py", arguments=["-max_len=3"], tests=1, jobs=1)
    assert fuzzgauge.replay("fuzz.py").exit_code == 1
