"""How to build and start a program that has no working makefile."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

from .sources import C_SOURCES, HEADERS, INCLUDE, OBJECTS, code_of, kind


def recipe(main: Path, helpers: list[Path], folder: Path) -> tuple[str, str]:
    """Give the commands, to be run in `folder`, that build and start the program in `main`."""

    def words(paths: Iterable[Path], before: str = "") -> str:
        """Write paths for the shell, none of them like an option."""
        names = (os.path.relpath(path, folder) for path in paths)
        return shlex.join(before + (f"./{x}" if x.startswith("-") else x) for x in names)

    # Of two files with one name, the one nearer to `main` belongs to it.
    nearest = sorted(helpers, key=lambda path: -len(Path(os.path.relpath(path, main)).parts))
    files = sorted({**{path.name: path for path in nearest}, main.name: main}.values())
    if kind(main) == ".py":
        return "", f"python3 {words([main])}"
    if kind(main) == ".java":
        package = re.search(r"^\s*package\s+([\w.]+)", code_of(main), re.M)
        start = shlex.quote(f"{package[1]}.{main.stem}" if package else main.stem)
        jars = [os.path.relpath(path, folder) for path in files if kind(path) == ".jar"]
        search = shlex.quote(":".join([".", *jars]))
        sources = words(path for path in files if kind(path) == ".java")
        return f"javac -cp {search} -d . {sources}", f"java -cp {search} {start}"
    texts = (code_of(path) for path in files if kind(path) in (*C_SOURCES, *HEADERS))
    included = {Path(name).name for text in texts for name in INCLUDE.findall(text)}
    units = [path for path in files if kind(path) in C_SOURCES and path.name not in included]
    given = [path for path in files if kind(path) in (*OBJECTS, ".a")]
    headers = words(sorted({path.parent for path in files if kind(path) in HEADERS}), "-I")
    compiler = "cc" if all(path.suffix == ".c" for path in units) else "c++ -std=gnu++17"
    program = shlex.quote(f"./{main.stem}.out")
    build = [compiler, headers, "-o", program, words(units + given), "-lm -pthread"]
    return " ".join(filter(None, build)), program
