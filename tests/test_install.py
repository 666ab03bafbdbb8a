import platform
import runpy
import sys
import types
from pathlib import Path

import pytest
from packaging.requirements import Requirement

USUAL = {
    "sys_platform": "linux",
    "platform_machine": "x86_64",
    "implementation_name": "cpython",
    "python_version": "3.12",
}


@pytest.mark.parametrize(
    ("libc", "system", "wanted"),
    [
        ("glibc", {}, ["==3.1.0"]),
        ("glibc", {"python_version": "3.11"}, ["==3.0.0"]),
        ("glibc", {"python_version": "3.14"}, ["==3.1.0"]),
        ("glibc", {"python_version": "3.15"}, []),
        ("glibc", {"platform_machine": "aarch64"}, []),
        ("glibc", {"implementation_name": "pypy"}, []),
        ("glibc", {"sys_platform": "win32"}, []),
        ("", {}, []),
        ("musl", {}, []),
    ],
)
def test_atheris_is_asked_for_only_where_it_has_a_wheel(monkeypatch, libc, system, wanted):
    monkeypatch.setitem(sys.modules, "setuptools", types.SimpleNamespace(setup=None))
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(platform, "libc_ver", lambda: (libc, ""))
    listed = map(Requirement, runpy.run_path(str(Path(__file__).parent.parent / "setup.py"))["dependencies"]())
    asked = [each for each in listed if each.name == "atheris" and each.marker.evaluate(USUAL | system)]
    assert [str(each.specifier) for each in asked] == wanted
