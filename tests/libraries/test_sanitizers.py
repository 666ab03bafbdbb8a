"""Extensions built with coverage and sanitizers. These need Clang and GCC."""

import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import fuzzgauge

atheris = pytest.importorskip("atheris")
SOURCE = Path(__file__).with_name("records.c")
HARNESS = """
import sys, atheris
with atheris.instrument_imports():
    try:
        from records import parse
    except ImportError:
        parse = len
def one(data):
    parse(data)
atheris.Setup(sys.argv, one)
atheris.Fuzz()
"""


def build(compiler, sanitizers):
    flags = [f"-fsanitize={sanitizers}"] if sanitizers else []
    include = f"-I{sysconfig.get_path('include')}"
    subprocess.run([compiler, "-g", "-shared", "-fPIC", include, *flags, SOURCE, "-o", "records.so"], check=True)


def place(comment):
    return (
        f"records.c:{next(n for n, line in enumerate(SOURCE.read_text().split(chr(10)), 1) if line.endswith(comment))}"
    )


def test_native_edges_lead_to_each_report_and_the_campaign_goes_on(project):
    build("clang", "address,undefined,fuzzer-no-link")
    project.write("fuzz.py", HARNESS)
    for _ in range(10):  # the search shares its time by the clock, so one run may fall short
        if len((report := fuzzgauge.run("fuzz.py", tests=60_000, time=30, jobs=1, seed=1)).findings) >= 3:
            break
    assert {(f.error, f.where, f.status) for f in report.findings} == {
        ("heap-buffer-overflow", place("// overflow"), "confirmed"),
        ("heap-use-after-free", place("use after free"), "confirmed"),
        ("signed-integer-overflow", place("signed overflow"), "confirmed"),
    }
    assert len(report.findings) == 3
    assert not any("compiled to machine code" in notice for notice in report.notices)
    assert "in read_freed" in next(f.traceback for f in report.findings if "free" in f.error)
    assert len(fuzzgauge.export("fuzz.py", output="test_out.py").findings) == 3
    (file, *_) = fuzzgauge.export("fuzz.py", raw="raw").files
    preloaded = {"LD_PRELOAD": f"{atheris.path()}/asan_with_fuzzer.so", "UBSAN_OPTIONS": "halt_on_error=1"}
    assert (
        "Sanitizer"
        in subprocess.run([sys.executable, "fuzz.py", file], env=preloaded, capture_output=True).stderr.decode()
    )
    assert project.cli("replay", "fuzz.py", env=preloaded).stdout.count("still failing") == 3


@pytest.mark.parametrize(("compiler", "sanitizers"), [("gcc", "address"), ("gcc", "undefined"), ("clang", "undefined")])
def test_other_builds_report_too(project, compiler, sanitizers):
    build(compiler, sanitizers)
    project.write("fuzz.py", HARNESS)
    Path("input").write_bytes(b"\xc9\x4d\x17\xff" if sanitizers == "address" else b"\xc9\x4d\xe2\xff")
    report = fuzzgauge.run("fuzz.py", arguments=["input"], jobs=1)
    assert [f.where for f in report.findings] == [
        place("use after free" if sanitizers == "address" else "signed overflow")
    ]
    assert any("compiled to machine code: records" in notice for notice in report.notices)


def test_a_wild_pointer_in_a_plain_function_has_its_native_place(project):
    build("clang", "address,fuzzer-no-link")
    profile = project.write("p.yaml", "target: records:peek\ninputs: [{int: [8, 64]}]")
    (finding,) = fuzzgauge.run(profile, tests=3, stages="use", jobs=1).findings
    assert (finding.error, finding.where) == ("SEGV", place("wild pointer"))
