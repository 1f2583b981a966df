"""Builds a scratch copy, with or without a makefile, and offers the programs that it holds."""

from __future__ import annotations

import os
import re
import shlex
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from . import sources
from .launch import Ending
from .sources import (
    BACKUP_WORDS,
    C_SOURCES,
    HEADERS,
    INCLUDE,
    OBJECTS,
    SOURCES,
    TEST_WORDS,
    code_of,
    files_in,
    kind,
    named,
)

MOST_TRIES = 6  # makefiles, targets or main() files of one submission: each may take a timeout
NEVER_REMADE = (*SOURCES, *sources.HEADERS, *sources.OBJECTS, *sources.LIBRARIES, ".class", ".jar")
# A rule in make's own listing, with the lines that follow it.
RULE = re.compile(r"^([^\s#%.:=][^\s%:=]*):(?!=).*\n((?:[#\t].*\n){0,999})", re.M)
LINKS = re.compile(r"^\t(?!.*\s-c\s).*(\s-o\s|\bjavac\b)", re.M)
# `make run` that gives four numbers of its own would ignore our scenarios.
OWN_ANSWERS = re.compile(r"""(\s|["']|\\n)[\d.]+((\s|["']|\\n){1,99}[\d.]+){3}(?![\w.])""")


class Program(NamedTuple):
    """Something that can be run, and how it came to be."""

    command: str
    folder: Path
    build: str = ""
    is_test: bool = False  # by its name
    note: str = ""  # what its author should know about the build


class Builder:
    """One submission's copy. It builds no more than is needed for the next programs to try."""

    def __init__(self, root: Path, run: Callable[[str, Path], Ending]) -> None:
        """Look through the copy. `run` runs a command in a folder."""
        self.top, self.run = sources.innermost(root), run
        files = files_in(self.top)
        current = [path for path in files if not self._named(path, BACKUP_WORDS)]
        self.files = current if sources.mains(current) else files
        self.has_tests = any(kind(x) in SOURCES and self._named(x, TEST_WORDS) for x in files)
        self.stale = sources.stale(files)
        self.makefiles = self._find_makefiles()
        self.failures: list[tuple[str, str]] = []  # each build that failed, and its complaint
        sources.make_portable(files)

    def programs(self, build: str | None, command: str | None) -> Iterator[list[Program]]:
        """Offer groups of equally likely programs, the likeliest group first."""
        folders = [path.parent for path in self.makefiles]
        home = folders[0] if len(folders) == 1 else self.top
        if command:
            build = "make" if build is None and home in folders else build
            yield self._as_told(build, command, home)
            return
        if build != "":
            self._remove_stale()
        tests: list[Program] = []
        for group in self._found() if build is None else self._built_by(build, home):
            tests += [program for program in group if program.is_test]
            yield [program for program in group if not program.is_test][:MOST_TRIES]
        if not self.failures:  # a test may not stand in for a program that did not build
            yield from ([program] for program in tests[:MOST_TRIES])

    def _as_told(self, build: str | None, command: str, folder: Path) -> list[Program]:
        """Offer the user's own command, after their build if there is one."""
        if not build:
            note = "Nothing was built, so compiled files were run as they came."
            return [Program(command, folder, note=note if self.stale else "")]
        self._remove_stale()
        return [Program(command, folder, build)] if self._build(build, folder) else []

    def _found(self) -> Iterator[list[Program]]:
        """Try the makefiles, the shallowest first, then their other targets, then the sources."""
        for _, level in groupby(self.makefiles, key=self._rank):
            offers = [list(self._built_by(_make(path), path.parent, path)) for path in level]
            for groups in zip(*offers):
                yield [program for group in groups for program in group]
        for makefile in self.makefiles:
            for target in self._other_targets(makefile):
                yield from self._built_by(f"{_make(makefile)} {target}", makefile.parent)
        yield from self._from_sources()

    def _built_by(
        self, build: str, folder: Path, makefile: Path | None = None
    ) -> Iterator[list[Program]]:
        """Build, and give two groups: `make run` if there is one, and the executables."""
        before = self._executables()
        built = not build or self._build(build, folder)
        after = self._executables()
        # A build may fail after making the program: in a test, or in running it.
        made = [path for path in after if after[path] != before.get(path)]
        if built and not made and not sources.mains(self.files):
            made = list(after)
        executables = [
            Program(_start(path, folder), folder, build, self._is_test(path)) for path in made
        ]
        makefile = makefile or next((x for x in self.makefiles if x.parent == folder), None)
        lines = self._run_target(makefile) if makefile and (built or made) else None
        if makefile is None or lines is None or (made and OWN_ANSWERS.search(lines)):
            yield []
        else:
            is_test = self._is_test(makefile)
            yield [Program(f"{_make(makefile, '-s')} run", folder, build, is_test)]
        yield executables

    def _from_sources(self) -> Iterator[list[Program]]:
        """Build each main() with the files that have none: those that are no tests first."""
        files = [path for path in self.files if path not in self.stale and path.exists()]
        mains = sources.mains(files)
        helpers = [x for x in files if x not in mains and not self._named(x, TEST_WORDS)]
        words = set(re.findall(r"[\w-]+", " ".join(map(code_of, self.makefiles))))
        proper = [path for path in mains if not self._named(path, TEST_WORDS)] or mains
        meant = [path for path in proper if path.stem in words] or proper
        note = ""
        if self.failures:
            note = f"Its makefile failed ({self.failures[0][1]}), so it was built without it."
        group = []
        for main in meant[:MOST_TRIES]:
            beside = any(kind(x) == ".txt" and x.parent == main.parent for x in files)
            folder = main.parent if beside else self.top
            build, command = recipe(main, helpers, folder)
            if not build or self._build(build, folder):
                group.append(Program(command, folder, build, note=note))
        yield group

    def _run_target(self, makefile: Path) -> str | None:
        """Ask make what `make run` would do. None if it has no such target, or it is a file."""
        if (makefile.parent / "run").is_file():
            return None
        ending = self.run(f"{_make(makefile, '-n')} run", makefile.parent)
        return None if ending.code or ending.fault else ending.output.read_text("utf-8", "replace")

    def _other_targets(self, makefile: Path) -> list[str]:
        """Ask make for the targets that link a program. `clean` or `submit` must not be run."""
        ending = self.run(f"{_make(makefile, '-qpr')} 2>/dev/null; true", makefile.parent)
        rules = RULE.findall(ending.output.read_text("utf-8", "replace").replace("\r", ""))
        return [
            shlex.quote(target)
            for target, lines in sorted(rules)
            if LINKS.search(lines)
            and kind(Path(target)) not in sources.OBJECTS
            and not (makefile.parent / target).exists()
        ][:MOST_TRIES]

    def _build(self, command: str, folder: Path) -> bool:
        """Run a build, and say whether it went well."""
        ending = self.run(command, folder)
        if ending.fault or ending.code:
            self.failures.append((command, ending.fault or ending.complaint()))
        return not (ending.fault or ending.code)

    def _remove_stale(self) -> None:
        """Remove what has a source, and make compiled files that have none look up to date."""
        for path in self.stale:
            path.unlink()
        now = time.time()
        for path in files_in(self.top):
            made = now if kind(path) in NEVER_REMADE else now - 60  # make remakes what is older
            os.utime(path, (made, made))

    def _find_makefiles(self) -> list[Path]:
        """Find the makefile of each folder, the likeliest first. CMake's name another machine."""
        found = [path for path in self.files if sources.is_makefile(path)]
        found = [path for path in found if not path.with_name("CMakeCache.txt").exists()]
        found.sort(key=lambda path: (path.name in sources.MAKEFILES, path.name != "Makefile"))
        return sorted({path.parent: path for path in found}.values(), key=self._rank)[:MOST_TRIES]

    def _rank(self, makefile: Path) -> tuple[bool, int]:
        """Put the makefiles of tests last, and the others by depth."""
        return self._named(makefile, TEST_WORDS), len(makefile.parts)

    def _executables(self) -> dict[Path, int]:
        """Give each file that can be run, and when it was written."""
        return {
            path: path.stat().st_mtime_ns
            for path in files_in(self.top)
            if os.access(path, os.X_OK)
            and kind(path) not in sources.LIBRARIES
            and (sources.is_executable(path) or path.read_bytes().startswith(b"#!"))
        }

    def _is_test(self, path: Path) -> bool:
        """Say whether a product is a test. With no test sources, test.exe is the program."""
        return self.has_tests and self._named(path, TEST_WORDS)

    def _named(self, path: Path, words: set[str]) -> bool:
        """Say whether the student's path of a file has one of some words."""
        return named(path.relative_to(self.top), words)


def _make(makefile: Path, option: str = "-k") -> str:
    """Call make on a makefile. With -k, a test that does not build stops nothing else."""
    return f"make {option}" + ("" if makefile.name in sources.MAKEFILES else f" -f {makefile.name}")


def _start(executable: Path, folder: Path) -> str:
    """Give the command that starts an executable from a folder."""
    return shlex.quote(f"./{os.path.relpath(executable, folder)}")


def recipe(main: Path, helpers: list[Path], folder: Path) -> tuple[str, str]:
    """Give the commands, to be run in `folder`, that build and start the program in `main`."""
    if kind(main) == ".py":
        return "", f"python3 {_shell_words([main], folder)}"
    # Of two files with one name, the one nearer to `main` belongs to it.
    nearest = sorted(helpers, key=lambda path: -len(Path(os.path.relpath(path, main)).parts))
    files = sorted({path.name: path for path in (*nearest, main)}.values())
    return (_java_recipe if kind(main) == ".java" else _c_recipe)(main, files, folder)


def _java_recipe(main: Path, files: list[Path], folder: Path) -> tuple[str, str]:
    """Compile all Java files at once, so that packages need not match their folders."""
    package = re.search(r"^[^\w\n]*package\s+([\w.]+)", code_of(main), re.M)
    start = shlex.quote(f"{package[1]}.{main.stem}" if package else main.stem)
    jars = [os.path.relpath(path, folder) for path in _of_kind(files, ".jar")]
    search = shlex.quote(":".join([".", *jars]))
    sources = _shell_words(_of_kind(files, ".java"), folder)
    return f"javac -cp {search} -d . {sources}", f"java -cp {search} {start}"


def _c_recipe(main: Path, files: list[Path], folder: Path) -> tuple[str, str]:
    """Compile the C or C++ files that no other includes, with the objects that were given."""
    text = "\n".join(map(code_of, _of_kind(files, *C_SOURCES, *HEADERS)))
    included = {Path(name).name for name in INCLUDE.findall(text)}
    units = [path for path in _of_kind(files, *C_SOURCES) if path.name not in included]
    compiler = "cc" if all(path.suffix == ".c" for path in units) else "c++ -std=gnu++17"
    headers = _shell_words(
        sorted({path.parent for path in _of_kind(files, *HEADERS)}), folder, "-I"
    )
    program = shlex.quote(f"./{main.stem}.out")
    inputs = _shell_words(units + _of_kind(files, *OBJECTS, ".a"), folder)
    return f"{compiler} -o {program} {inputs} -lm -pthread {headers}".strip(), program


def _of_kind(files: list[Path], *endings: str) -> list[Path]:
    """Keep the files with some endings."""
    return [path for path in files if kind(path) in endings]


def _shell_words(paths: Iterable[Path], folder: Path, option: str = "") -> str:
    """Write paths for a shell in `folder`, so that none is taken for an option."""
    names = (os.path.relpath(path, folder) for path in paths)
    return shlex.join(option + (f"./{name}" if name.startswith("-") else name) for name in names)
