"""The dependencies. They are not in pyproject.toml, since no marker can tell musl from glibc."""

import platform
import sys
import sysconfig

from setuptools import setup

# Ranges, so that fuzzgauge installs beside the code it tests. constraints.txt pins what CI runs.
REQUIRED = [
    "click>=8.2,<9",
    "coverage>=7.6,<8",
    "httpx2>=2.18,<3",
    "hypothesis>=6.130,<7",
    "Jinja2>=3.1.6,<4",
    "jsonschema>=4.18,<5",
    "MarkupSafe>=2.1,<4",
    "numpy>=2.0,<3",
    "psutil>=6,<8",
    "pygal>=3.1,<4",
    "PyYAML>=6.0.1,<7",
    "rich>=13.9,<16",
    "scipy>=1.13,<2",
]

# Only where it has a wheel: building it takes Clang and libFuzzer, and the built-in engine can do its work.
_SYSTEM = "sys_platform == 'linux' and platform_machine == 'x86_64' and implementation_name == 'cpython'"
ATHERIS = [
    f"atheris==3.0.0; {_SYSTEM} and python_version == '3.11'",
    f"atheris==3.1.0; {_SYSTEM} and python_version >= '3.12' and python_version < '3.15'",
]


def dependencies() -> list[str]:
    lacks_glibc = sys.platform == "linux" and platform.libc_ver()[0] != "glibc"
    is_free_threaded = sysconfig.get_config_var("Py_GIL_DISABLED")
    is_32_bit = sys.maxsize < 2**32  # `platform_machine` names the kernel's
    return REQUIRED if lacks_glibc or is_free_threaded or is_32_bit else REQUIRED + ATHERIS


if __name__ == "__main__":
    setup(install_requires=dependencies())
