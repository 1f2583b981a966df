"""Reads the code's functions, and writes them as Typst for the functional decomposition."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from . import ROOT, source_files


class Function(NamedTuple):
    """A function or method, as its source describes it."""

    file: str
    name: str
    purpose: str
    inputs: str
    output: str


class Branch(NamedTuple):
    """A function in a call tree, and those that run beneath it."""

    key: str  # file:name
    children: list[Branch]


@cache
def modules() -> dict[str, tuple[str, list[Function]]]:
    """Give each source file's purpose and functions."""
    found = {}
    for path in source_files():
        file, text = path.relative_to(ROOT).as_posix(), path.read_text(encoding="utf-8")
        tree = ast.parse(text)
        found[file] = _purpose(tree), list(_functions(file, tree.body, ""))
    return found


def _functions(file: str, body: list[ast.stmt], owner: str) -> Iterator[Function]:
    """Describe the functions of a module or a class."""
    for node in body:
        if isinstance(node, ast.ClassDef):
            yield from _functions(file, node.body, f"{node.name}.")
        elif isinstance(node, ast.FunctionDef) and ast.get_docstring(node):  # not an overload
            arguments = [*node.args.args, *node.args.kwonlyargs]
            inputs = [f"{a.arg}: {ast.unparse(a.annotation)}" for a in arguments if a.annotation]
            output = ast.unparse(node.returns) if node.returns else "None"
            yield Function(file, owner + node.name, _purpose(node), ", ".join(inputs), output)


def _purpose(node: ast.Module | ast.FunctionDef) -> str:
    """Give the first line of a docstring."""
    docstring = ast.get_docstring(node)
    if not docstring:
        raise ValueError(f"{getattr(node, 'name', 'a module')} needs a docstring for the listing")
    return docstring.splitlines()[0].replace("`", "")


def function(key: str) -> Function:
    """Find the function called file:name."""
    file, _, name = key.partition(":")
    return {each.name: each for each in modules()[file][1]}[name]


def read_tree(text: str) -> Branch:
    """Read an outline of file:name lines, indented by two spaces to a level."""
    path = [Branch("", [])]
    for indent, key in re.findall(r"( *)(\S+)\n", text):
        branch = Branch(key, [])
        del path[len(indent) // 2 + 1 :]
        path[-1].children.append(branch)
        path.append(branch)
    return path[0].children[0]


def keys_of(branch: Branch) -> Iterator[str]:
    """Yield a tree's functions from the top down."""
    if ":" in branch.key:
        yield branch.key
    for child in branch.children:
        yield from keys_of(child)


def drawn(branch: Branch) -> str:
    """Write a tree as nested calls of the template's `branch`."""
    file, _, name = branch.key.partition(":")
    purpose = function(branch.key).purpose if name else modules()[file][0]
    own = map(json.dumps, (name or file, file if name else "", purpose))
    return f"branch({', '.join([*own, *map(drawn, branch.children)])})"


def listed(functions: Iterable[Function]) -> str:
    """Write functions as a call of the template's `listing`."""
    rows = (f"({', '.join(map(json.dumps, each[1:5]))})" for each in functions)
    return f"#listing({', '.join(rows)})"
