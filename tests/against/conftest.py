import subprocess

import pytest


@pytest.fixture
def git(project):
    def run(*words):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", *words]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    run("init", "-q", "-b", "main")
    project.write(".gitignore", ".fuzzgauge\n")
    return run


@pytest.fixture
def change(project, git):
    """Commits the files, and then makes the replacements in them."""

    def make(files, *replacements):
        files = {"m.py": files} if isinstance(files, str) else files
        for name, text in files.items():
            project.write(name, text)
        git("add", "-A")
        git("commit", "-qm", "old")
        for old, new in zip(replacements[::2], replacements[1::2]):
            name = next(name for name in files if old in (project.folder / name).read_text())
            (project.folder / name).write_text((project.folder / name).read_text().replace(old, new))

    return make
