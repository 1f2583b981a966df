"""Which of our modules import which, read from the source."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path

from . import ROOT, source_files


def modules() -> dict[str, Path]:
    """Give each module's file by its name."""
    names = (".".join(path.relative_to(ROOT).with_suffix("").parts) for path in source_files())
    return {name.removesuffix(".__init__"): path for name, path in zip(names, source_files())}


def imports(for_types_too: bool) -> dict[str, set[str]]:
    """Give the modules that each one imports, within its functions too."""
    files, found = modules(), {}
    for name, path in files.items():
        package = name if path.stem == "__init__" else name.rpartition(".")[0]
        wanted = set()
        for node in _nodes(ast.parse(path.read_text("utf-8")), for_types_too):
            if isinstance(node, ast.Import):
                wanted |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom):
                home = resolve_name("." * node.level + (node.module or ""), package)
                inner = (f"{home}.{each.name}" for each in node.names)
                wanted |= {each if each in files else home for each in inner}
        found[name] = wanted & files.keys()
    return found


def _nodes(node: ast.AST, for_types_too: bool) -> Iterator[ast.AST]:
    """Walk a tree, perhaps leaving out what only a type checker reads."""
    yield node
    for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    if not for_types or for_types_too:
        for child in ast.iter_child_nodes(node):
            yield from _nodes(child, for_types_too)
