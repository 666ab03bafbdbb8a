"""Arguments as people type them: each function here is run without a profile."""

import pytest

import fuzzgauge

CASES = {
    "file": """
        from pathlib import Path
        def f(path: Path):
            if path.is_file() and "a" in path.read_text():
                raise KeyError
    """,
    "folder": """
        import os
        def f(input_dir: str):
            if os.path.isdir(input_dir) and len(os.listdir(input_dir)) == 2:
                raise KeyError
    """,
    "callable": """
        from collections.abc import Callable
        def f(numbers: list[int], keep: Callable[[int], bool]):
            assert list(filter(keep, numbers)) == list(filter(keep, numbers))
            if 0 < sum(map(keep, numbers)) < len(numbers):
                raise KeyError
    """,
    "protocol": """
        from typing import Protocol, runtime_checkable
        @runtime_checkable
        class Priced(Protocol):
            name: str
            def price(self, count: int) -> float: ...
        def f(item: Priced):
            assert isinstance(item, Priced) and type(item.name) is str
            if item.price(1) < 0:
                raise KeyError
    """,
    "array": """
        from typing import Literal
        import numpy as np
        def f(points: np.ndarray[tuple[int, Literal[2]], np.dtype[np.uint8]]):
            assert points.dtype == np.uint8 and points.shape[1:] == (2,)
            if points.max() > 100:
                raise KeyError
    """,
    "argv": """
        import argparse
        def f(argv=None):
            parser = argparse.ArgumentParser()
            commands = parser.add_subparsers(dest="command", required=True)
            commands.add_parser("list")
            add = commands.add_parser("add")
            add.add_argument("--mode", choices=["fast", "careful"])
            add.add_argument("count", type=int)
            args = parser.parse_args(argv)
            if args.command == "add" and args.mode == "careful" and args.count < 0:
                raise KeyError
    """,
    "sys.argv": """
        import argparse
        def f():
            parser = argparse.ArgumentParser()
            parser.add_argument("--loud", action="store_true")
            if parser.parse_args().loud:
                raise KeyError
    """,
    "click": """
        import click
        @click.command()
        @click.option("--mode", type=click.Choice(["fast", "careful"]))
        @click.argument("count", type=int)
        def f(mode, count):
            if mode == "careful" and count > 50:
                raise KeyError
    """,
}


@pytest.mark.heavy
@pytest.mark.parametrize("name", CASES)
def test_the_planted_fault_is_the_only_finding(project, name):
    project.write("m.py", CASES[name])
    before = {path.name for path in project.folder.iterdir()}
    report = fuzzgauge.run("m:f", tests=300, stages="use", jobs=1, seed=1)
    assert [(finding.error, finding.status) for finding in report.findings] == [("KeyError", "confirmed")]
    usage = report.profiles["default"]
    assert usage.tests - usage.refusals - usage.failures > 30
    assert {path.name for path in project.folder.iterdir()} - before == {".fuzzgauge"}
    if name in ("file", "sys.argv"):
        assert fuzzgauge.export("m:f").findings == [report.findings[0].id]
