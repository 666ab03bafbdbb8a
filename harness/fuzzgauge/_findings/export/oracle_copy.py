"""The oracle's source as one function, for a file that is to run without us."""

from __future__ import annotations

import ast
import textwrap
from importlib import resources

from ... import _oracle

# Each needs only earlier ones.
_MODULES = ("loop", "lazy", "equality", "intent", "rules", "jobs", "background", "standalone")
_OF_COMPARISONS = ("snapshot", "partings", "transcript")


def oracle_copy(name: str, compares: bool = False) -> str:
    """The function gives the class `Judge`. Inside it, no name of ours can clash with a module of the user's."""
    imports: dict[str, None] = {}
    bodies = []
    for module in _MODULES + _OF_COMPARISONS * compares:
        text = resources.files(_oracle).joinpath(f"{module}.py").read_text(encoding="utf-8")
        statements = ast.parse(text).body
        heads = [node for node in statements if isinstance(node, ast.Import | ast.ImportFrom)]
        imports |= dict.fromkeys(line for node in heads for line in _lines(node))
        body = "\n".join(text.splitlines()[heads[-1].end_lineno :]).strip().replace("\n\n\n", "\n\n")
        bodies.append(f"# {ast.get_docstring(ast.Module(statements, []))}\n\n{body}")
    bodies.append("Judge.Before = Before\nreturn Judge" if compares else "return Judge")
    source = "\n\n".join(["\n".join(sorted(imports, key=lambda line: (line[0] == "f", line))), *bodies])
    return f"def {name}():\n{textwrap.indent(source, '    ')}"


def _lines(node: ast.Import | ast.ImportFrom) -> list[str]:
    if isinstance(node, ast.Import):
        return [ast.unparse(node)]
    if node.level or node.module == "__future__":
        return []
    return [f"from {node.module} import {alias.name}" for alias in node.names]
