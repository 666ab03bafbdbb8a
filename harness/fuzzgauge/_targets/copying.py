"""Our own modules as the source of one function, for an exported file that is to run without us."""

from __future__ import annotations

import ast
import textwrap
from collections.abc import Sequence
from importlib import resources
from types import ModuleType


def as_function(name: str, package: ModuleType, modules: Sequence[str], ending: str) -> str:
    """Each module may need only earlier ones. Inside the function, no name of ours can clash with one of the user's."""
    imports: dict[str, None] = {}
    bodies = []
    for module in modules:
        text = resources.files(package).joinpath(f"{module}.py").read_text(encoding="utf-8")
        statements = ast.parse(text).body
        heads = [node for node in statements if isinstance(node, ast.Import | ast.ImportFrom)]
        imports |= dict.fromkeys(line for node in heads for line in _lines(node))
        body = "\n".join(text.splitlines()[heads[-1].end_lineno :]).strip().replace("\n\n\n", "\n\n")
        bodies.append(f"# {ast.get_docstring(ast.Module(statements, []))}\n\n{body}")
    source = "\n\n".join(["\n".join(sorted(imports, key=lambda line: (line[0] == "f", line))), *bodies, ending])
    return f"def {name}():\n{textwrap.indent(source, '    ')}"


def _lines(node: ast.Import | ast.ImportFrom) -> list[str]:
    if isinstance(node, ast.Import):
        return [ast.unparse(node)]
    if node.level or node.module == "__future__":
        return []
    return [f"from {node.module} import {alias.name}" for alias in node.names]
