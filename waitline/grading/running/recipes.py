"""How to build and start a program that has no working makefile."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

from waitline.grading.grade.sources import C_SOURCES, HEADERS, INCLUDE, OBJECTS, code_of, kind


def recipe(main: Path, helpers: list[Path], folder: Path) -> tuple[str, str]:
    """Give the commands, to be run in `folder`, that build and start the program in `main`."""
    if kind(main) == ".py":
        return "", f"python3 {_words([main], folder)}"
    # Of two files with one name, the one nearer to `main` belongs to it.
    nearest = sorted(helpers, key=lambda path: -len(Path(os.path.relpath(path, main)).parts))
    files = sorted({path.name: path for path in (*nearest, main)}.values())
    return (_java if kind(main) == ".java" else _c)(main, files, folder)


def _java(main: Path, files: list[Path], folder: Path) -> tuple[str, str]:
    """Compile all Java files at once, so that packages need not match their folders."""
    package = re.search(r"^\W*package\s+([\w.]+)", code_of(main), re.M)
    start = shlex.quote(f"{package[1]}.{main.stem}" if package else main.stem)
    jars = [os.path.relpath(path, folder) for path in _of_kind(files, ".jar")]
    search = shlex.quote(":".join([".", *jars]))
    sources = _words(_of_kind(files, ".java"), folder)
    return f"javac -cp {search} -d . {sources}", f"java -cp {search} {start}"


def _c(main: Path, files: list[Path], folder: Path) -> tuple[str, str]:
    """Compile the C or C++ files that no other includes, with the objects that were given."""
    text = "\n".join(map(code_of, _of_kind(files, *C_SOURCES, *HEADERS)))
    included = {Path(name).name for name in INCLUDE.findall(text)}
    units = [path for path in _of_kind(files, *C_SOURCES) if path.name not in included]
    compiler = "cc" if all(path.suffix == ".c" for path in units) else "c++ -std=gnu++17"
    headers = _words(sorted({path.parent for path in _of_kind(files, *HEADERS)}), folder, "-I")
    program = shlex.quote(f"./{main.stem}.out")
    inputs = _words(units + _of_kind(files, *OBJECTS, ".a"), folder)
    return f"{compiler} -o {program} {inputs} -lm -pthread {headers}".strip(), program


def _of_kind(files: list[Path], *endings: str) -> list[Path]:
    """Keep the files with some endings."""
    return [path for path in files if kind(path) in endings]


def _words(paths: Iterable[Path], folder: Path, option: str = "") -> str:
    """Write paths for a shell in `folder`, so that none is taken for an option."""
    names = (os.path.relpath(path, folder) for path in paths)
    return shlex.join(option + (f"./{name}" if name.startswith("-") else name) for name in names)
