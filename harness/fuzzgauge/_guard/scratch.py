"""The folder in which guarded tests run.

It holds a link to each entry of the real working directory, so that a target still finds its data files.
"""

from __future__ import annotations

import contextlib
import os
import shutil
import stat
import tempfile

_NOT_LINKED = {"__pycache__", ".hypothesis", ".fuzzgauge"}


def remove(path: str) -> None:
    """Also where a test has taken away its own rights to it. No link is followed."""
    try:
        is_folder = stat.S_ISDIR(os.lstat(path).st_mode)
        if is_folder:
            shutil.rmtree(path)
        else:
            os.unlink(path)
    except FileNotFoundError:
        pass
    except (OSError, RecursionError):
        with contextlib.suppress(OSError, RecursionError):
            if stat.S_ISDIR(os.lstat(path).st_mode):
                os.chmod(path, stat.S_IRWXU)
                for name in os.listdir(path):
                    remove(os.path.join(path, name))
                os.rmdir(path)


def use_as_temporary(folder: str) -> None:
    os.makedirs(folder, exist_ok=True)
    os.environ["TMPDIR"] = tempfile.tempdir = folder


class Scratch:
    def __init__(self, folder: str, project: str) -> None:
        """`folder` has no links in its path."""
        self.work, self.temporary, self.project = os.path.join(folder, "work"), os.path.join(folder, "tmp"), project
        self.links: set[str] = set()
        os.makedirs(self.work, exist_ok=True)
        with contextlib.suppress(OSError):
            names = sorted(set(os.listdir(project)) - _NOT_LINKED)
            for name in set(names) - set(os.listdir(self.work)):
                os.symlink(os.path.join(project, name), os.path.join(self.work, name))
            self.links = {os.path.join(self.work, name) for name in names}

    def clear_work(self) -> None:
        """So that no test meets the files of the one before."""
        os.makedirs(self.work, exist_ok=True)
        os.chmod(self.work, stat.S_IRWXU)
        for path in {os.path.join(self.work, name) for name in os.listdir(self.work)} - self.links:
            remove(path)
        os.chdir(self.work)

    def enter(self) -> None:
        """For a new worker. Temporary files last as long as it does, since a target may keep one for later calls."""
        remove(self.temporary)
        use_as_temporary(self.temporary)
        self.clear_work()
