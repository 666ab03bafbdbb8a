import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def no_solver(monkeypatch):
    """Starting Z3 would slow every search down. `tests/stages/test_concolic.py` turns it on."""
    monkeypatch.setenv("FUZZGAUGE_SOLVER", "off")


class Project:
    """A user's folder, which is also the working directory."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def profile(self, code, profile):
        """Writes subject.py and p.yaml. The target is subject:f unless the profile says otherwise."""
        self.write("subject.py", code)
        profile = textwrap.dedent(profile).lstrip("\n")
        return self.write("p.yaml", profile if "target:" in profile else f"target: subject:f\n{profile}")

    def cli(self, *args, env=None):
        command = [sys.executable, "-P", "-m", "fuzzgauge", *map(str, args)]
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | (env or {})
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, env=environment, timeout=200)

    def json(self, *args, exit_code):
        done = self.cli(*args, "--json")
        assert done.returncode == exit_code, done.stderr
        return json.loads(done.stdout)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")  # tests rewrite a module within one second
    return Project(tmp_path)


@pytest.fixture
def examples():
    """The folder of the example profiles."""
    return ROOT / "profiles"
