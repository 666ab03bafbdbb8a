import importlib.util
import statistics
import zlib

import pytest

import fuzzgauge

ENGINES = ["builtin", *["atheris"] * bool(importlib.util.find_spec("atheris"))]
NUMBERS = "inputs: {a: {int: [-1e12, 1e12]}, b: {int: [0, 1000]}}"
TEXT = "inputs: {a: {text: [0, 40]}, b: {int: [0, 9]}}"
# The secrets are computed, so that the source's constants do not give them away.
LOCKS = {
    "number": (NUMBERS, "a == int('5EADBEEF', 16)"),
    "arithmetic": (NUMBERS, "3 * a + b == 100_003 and b > 900"),
    "string": (TEXT, "a == 'emases nepo'[::-1]"),
    "prefix": (TEXT, "a.startswith(':reraeB'[::-1]) and a.endswith('==' * 2)"),
    "table": (TEXT, "a in {f'key-{i * 7919}': i for i in range(5, 9)}"),
    "pattern": (TEXT, r"re.compile('[A-Z]{3}' + '-' * 2 + r'\d{4}' + '@x').fullmatch(a)"),
    "digits": (TEXT, "a.isascii() and a.isdigit() and int(a) == 271 * 1009"),
    "bytes": ("inputs: {a: {bytes: [0, 30]}, b: 0}", "int.from_bytes(a[2:6], 'little') == 7919**2"),
}


@pytest.mark.heavy
@pytest.mark.parametrize("engine", ENGINES)
def test_operands_are_fed_back_until_each_lock_opens(project, engine):
    for name, (inputs, condition) in LOCKS.items():
        profile = project.profile(f"import re\ndef f(a, b):\n    if {condition}:\n        raise KeyError", inputs)
        # Turns go by the clock, so there is room to spare. Two conditions at once are met only by chance.
        for tests in (50_000, 150_000, 600_000) if name == "arithmetic" else (5_000, 45_000):
            report = fuzzgauge.run(profile, tests=tests, stages="search", seed=1, jobs=1, engine=engine, out=name)
            if report.findings:
                break
        assert (name, len(report.findings), report.engine) == (name, 1, engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_coverage_leads_the_search_step_by_step(project, engine):
    # No operand is compared and no constant helps: only the counters show progress.
    steps = "".join(f"{' ' * (i + 1)}if not xs[{i}] % 13:\n" for i in range(6))
    profile = project.profile(
        f"def f(xs):\n{steps}       raise KeyError", "inputs: {xs: {list: {int: [1, 99]}, length: 6}}"
    )
    report = fuzzgauge.run(profile, tests=40_000, stages="search", seed=1, jobs=1, engine=engine)
    assert len(report.findings) == 1
    rows = [row for row in report.criteria.rows if row.kind == "branch"]
    assert all(row.near_copies and not row.distinct for row in rows)


def test_no_stage_leaves_the_input_space(project):
    code = """
    import re
    def f(kind, value, step):
        assert step != 0
        assert isinstance(value, int) and 3 <= value <= 90 if kind == "n" else re.fullmatch("a+b?", value)
        if value == 1000 or value == "zzz" or step == 0:
            pass
    """
    profile = """
    when: step != 0
    inputs: {step: {int: [-3, 3]}}
    classes:
      number: {inputs: {kind: n, value: {int: [3, 90]}}}
      word: {inputs: {kind: w, value: {regex: 'a+b?'}}}
    """
    assert fuzzgauge.run(project.profile(code, profile), tests=20_000, seed=1, jobs=1).findings == []


def test_a_plateau_ends_the_search_and_promises_nothing(project):
    project.profile("def f(n): return n", "inputs: {n: {int: [0, 999]}}")
    done = project.cli("run", "p.yaml", "--plateau", "0.3s", "--stages", "search", "--jobs", 1)
    assert "says nothing of reliability" in " ".join(done.stdout.split())
    report = fuzzgauge.report("p.yaml")
    assert (report.ended, report.profiles) == ("plateau", {})


def test_a_dictionary_word_outside_ascii_reaches_a_text_argument(project):
    project.write("words.dict", 'size="größe"')
    code = "import zlib\ndef f(s):\n    1 / (zlib.adler32(s.encode()) - zlib.adler32(bytes.fromhex('6772c3b6c39f65')))"
    profile = project.profile(code, "inputs: {s: {text: [0, 9]}}\ndictionary: words.dict")
    assert len(fuzzgauge.run(profile, tests=3000, stages="boundary", seed=1, jobs=1).findings) == 1


def test_a_long_input_is_cut_down_to_what_its_rare_branch_needs(project):
    project.write("given/long.txt", "".join(f"word{i} " for i in range(40)) + "<|marker|> and more")
    code = """
    import zlib
    def f(s):
        if any(zlib.crc32(word.encode()) == SECRET for word in s.split()):
            with open("lengths", "a") as log:
                print(len(s), file=log)
    """.replace("SECRET", str(zlib.crc32(b"<|marker|>")))
    profile = project.profile(code, "inputs: {s: {text: [0, 400]}}\ncorpus: given")
    fuzzgauge.run(profile, tests=5000, stages="given,search", seed=1, jobs=1)
    assert statistics.median(map(int, (project.folder / "lengths").read_text().split())) < 50


def test_words_of_one_argument_become_a_path_in_another(project):
    code = "def f(text, path):\n    1 / (hash(' '.join(path)) - hash(text[-17:]))"
    profile = """
    inputs:
      text: {regex: '[a-z]{5} [a-z]{5} [a-z]{5} [a-z]{5}'}
      path: {list: {regex: '[a-z]{5}'}, length: [0, 4]}
    """
    assert (
        len(fuzzgauge.run(project.profile(code, profile), tests=20_000, stages="search", seed=1, jobs=1).findings) == 1
    )


def test_a_crash_within_a_burst_is_filed_with_its_own_input(project):
    code = "import ctypes\ndef f(n):\n    ctypes.string_at(n % 97 and id(f))"
    profile = project.profile(code, "inputs: {n: {int: [1, 1e9]}}")
    (finding,) = fuzzgauge.run(profile, tests=600, stages="search", seed=1, jobs=1).findings
    assert (finding.error, finding.status) == ("SIGSEGV", "confirmed")


def test_a_slow_targets_search_is_not_all_spent_on_comparisons(project):
    code = """
    import time
    from fuzzgauge._probes.runtime import WATCHED
    def f(n):
        time.sleep(0.01)
        with open("watched", "a") as log:
            print(sum(WATCHED), file=log)
        if hash(str(n)) == 1:
            pass
    """
    fuzzgauge.run(project.profile(code, "inputs: {n: {int: [0, 1e9]}}"), tests=160, stages="search", seed=1, jobs=1)
    assert (project.folder / "watched").read_text().split().count("0") > 80


def test_a_round_number_that_reached_something_is_tried_at_every_size_with_every_option(project):
    project.write("given/one.fuzz", "# fuzzgauge input, format 1\namount = 1000\nunit = 0")
    code = """
    import zlib
    def f(amount, unit):
        if str(amount).strip("0") == "1":
            1 / (zlib.crc32(repr((amount, unit)).encode()) - SECRET)
    """.replace("SECRET", str(zlib.crc32(repr((10**11, 41)).encode())))
    profile = project.profile(
        code, f"inputs: {{amount: {{int: [101, 1e15]}}, unit: {{choice: {list(range(50))}}}}}\ncorpus: given"
    )
    assert len(fuzzgauge.run(profile, tests=20_000, stages="given,search", seed=1, jobs=1).findings) == 1


def test_equal_values_of_different_types_meet_deep_inside_two_arguments(project):
    code = "def f(a, b):\n    1 / (1 - (a == b) * (repr(a) != repr(b)) * (len(a) > 2))"
    profile = """
    inputs:
      a: &items {list: {choice: [{int: [-1e9, 1e9]}, {float: [-1e9, 1e9]}, {text: [5, 9]}]}, length: [3, 6]}
      b: *items
    """
    assert len(fuzzgauge.run(project.profile(code, profile), tests=5000, stages="search", seed=1, jobs=1).findings) == 1


def test_an_optional_key_is_left_out_and_not_given_a_marker(project):
    code = """
    def f(options):
        if options.get("k") == 3:
            pass
        return options.get("k", 0) + 1
    """
    path = project.profile(code, "inputs: {options: {dict: {a: {int: [0, 999]}, k: {int: [0, 5]}}, optional: [k]}}")
    assert not fuzzgauge.run(path, tests=20_000, stages="search", seed=1, jobs=1).findings
