"""atheris harnesses run unchanged."""

import pytest

import fuzzgauge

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
