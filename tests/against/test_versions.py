import os
import zipfile

import pytest

import fuzzgauge

CODE = "def f(x: int):\n    return x\n"


def compare(ref, target="m:f"):
    return fuzzgauge.run(target, against=ref, tests=60, seed=1, jobs=1)


@pytest.mark.parametrize(
    ("old", "words"),
    [
        ("def g(): pass", "in HEAD, `m` has no `f`"),
        ("import nowhere", "in HEAD, importing `m` raised ModuleNotFoundError"),
        ("import os; os._exit(3)", "ended its process"),
        ("def f(y): pass", r"changed from \(y\) to \(x\)"),
    ],
)
def test_an_old_version_that_cannot_be_compared_is_an_error(project, change, old, words):
    change(old)
    project.write("m.py", CODE)
    with pytest.raises(fuzzgauge.SetupError, match=words):
        compare("HEAD")


def test_no_module_of_the_new_version_stands_in(project, change):
    change({"space/other.py": "", "README": ""})
    project.write("m.py", CODE)
    project.write("space/m.py", CODE)
    with pytest.raises(fuzzgauge.SetupError, match="HEAD has no module `m`"):
        compare("HEAD")
    with pytest.raises(fuzzgauge.SetupError, match=r"there is no module `space\.m`"):
        compare("HEAD", "space.m:f")
    with pytest.raises(fuzzgauge.SetupError, match="could never differ"):
        compare(".")


def test_unknown_revisions_and_shallow_clones(project, git, change, monkeypatch):
    change(CODE)
    with pytest.raises(fuzzgauge.SetupError, match=r"`--all` is no revision of .*, nor a folder$"):
        compare("--all")
    git("commit", "--allow-empty", "-qm", "next")
    git("clone", "-q", "--depth=1", f"file://{project.folder}", "clone")
    monkeypatch.chdir("clone")
    with pytest.raises(fuzzgauge.SetupError, match="shallow"):
        compare("HEAD~1")


def test_a_signature_that_breaks_other_calls_is_no_pass(project, change):
    change("def f(x: int, y=0):\n    return x\n", ", y=0", "")
    report = compare("HEAD")
    assert report.exit_code == 2
    project.write("p.yaml", f"target: m:f\nknown: {report.comparison.gaps[0].split()[-3]}")
    assert compare("HEAD", "p.yaml").exit_code == 0


def test_ignored_modules_another_layout_and_files_left_out_of_archives(project, git, change):
    project.write(".gitignore", ".fuzzgauge\n_version.py\n")
    files = {
        "lib/__init__.py": "from . import _version\n" + CODE,
        "lib/_version.py": "",
        ".gitattributes": "lib export-ignore",
    }
    change(files, "return x", "return -x")
    os.mkdir("src")
    os.rename("lib", "src/lib")
    project.write("lib/_version.py", "")
    project.write("pyproject.toml", "")
    report = compare("main", "src/lib/__init__.py:f")
    assert report.exit_code == 1
    assert any("git ignores" in notice for notice in report.notices)


@pytest.mark.heavy
@pytest.mark.parametrize("ref", ["old", "old/lib"])
def test_a_folder_whose_import_starts_a_thread(project, ref):
    pool = "import concurrent.futures as c\nPOOL = c.ThreadPoolExecutor(1)\nPOOL.submit(int).result()\n"
    project.write("old/lib/__init__.py", f"{pool}def f(x: int):\n    return POOL.submit(abs, x).result()\n")
    project.write("lib/__init__.py", CODE)
    assert [finding.call for finding in compare(ref, "lib:f").findings] == ["f(x=-1)"]
    assert os.listdir("old/lib") == ["__init__.py"]


@pytest.mark.heavy
def test_a_release_through_a_wrapper(project, monkeypatch):
    with zipfile.ZipFile(project.write("wheels/lib-1.0-py3-none-any.whl", ""), "w") as wheel:
        wheel.writestr("lib.py", CODE)
        wheel.writestr("lib-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: lib\nVersion: 1.0\n")
        wheel.writestr("lib-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("lib-1.0.dist-info/RECORD", "")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(project.folder / "wheels"))
    project.write("lib.py", CODE.replace("return x", "return abs(x)"))
    project.write("wrap.py", "import lib\ndef f(x: int):\n    return lib.f(x)\n")
    project.write("other.py", CODE)
    assert [finding.where for finding in compare("lib==1.0", "wrap.py:f").findings] == ["lib.py:2"]
    with pytest.raises(fuzzgauge.SetupError, match="no module that `other` imports"):
        compare("lib==1.0", "other:f")
    with pytest.raises(fuzzgauge.SetupError, match="cannot be installed"):
        compare("lib==2.0", "lib:f")


def test_no_way_leads_the_old_version_into_the_checkout(project, change):
    code = "import sys\nsys.path.insert(0, 'lib')\nimport far\nfrom space import near\n" + CODE.replace(
        "return x", "return far.A, near.B"
    )
    change({"m.py": code, "lib/far.py": "A = 1", "space/near.py": "B = 1"}, "A = 1", "A = 2")
    assert [finding.path for finding in compare("HEAD").findings] == ["result[0]"]
    for name, text in {"lib/far.py": "A = 1", "space/near.py": "B = 2", "space/__init__.py": ""}.items():
        project.write(name, text)
    assert [finding.path for finding in compare("HEAD").findings if finding.fails_run] == ["result[1]"]


def test_a_changed_file_that_both_versions_read_is_no_pass(change):
    change({"m.py": "RATE = open('rate.txt').read()\n" + CODE, "rate.txt": "two"}, "two", "three")
    report = compare("HEAD")
    assert report.exit_code == 2
    assert "rate.txt" in report.verdict
