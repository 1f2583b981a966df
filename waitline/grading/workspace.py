"""A scratch copy of one program's folder: built, given its answers, and run."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import stat
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..inputs.answer_file import read_answers
from ..inputs.text import decoded
from .launch import Ending, launch

MOST_BYTES = 500_000_000  # of a folder
MAKEFILES = ("GNUmakefile", "makefile", "Makefile")
COMPILED = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90")
SOURCES = (".c", ".cc", ".cpp", ".cxx")
LIBRARIES = (".a", ".so", ".dylib")
NUMBER = re.compile(r"(?<![\w.])[0-9]*\.?[0-9]+(?![\w.])")
Answers = Mapping[str, float]


class BuildError(Exception):
    """There is no program to run. The message says why."""


class Workspace:
    """One folder's copy. The folder itself is only ever read."""

    def __init__(
        self, source: Path, scratch: Path, order: Sequence[str], stop: threading.Event
    ) -> None:
        """Copy a folder, or the only project within it, and find its answer files."""
        self.folder, self.order, self.stop = scratch / "copy", order, stop
        if not _makefile(source):
            inner = [
                p
                for p in source.rglob("*akefile")
                if "__MACOSX" not in p.parts and p.name in MAKEFILES
            ]
            source = inner[0].parent if len(inner) == 1 else source
        _copy(source, self.folder)
        self.answer_files = {p: found for p in self.folder.rglob("*") if (found := _layout(p))}

    def prepare(
        self, build: str | None, command: str | None, answers: Answers, seconds: float
    ) -> str:
        """Build the program, and give the command that runs it."""
        makefile = _makefile(self.folder)
        if not (makefile or build or command):
            raise BuildError("It has no Makefile; --build and --command say how to do without.")
        if makefile and build is None:
            build = "make"
            if not command and any(path.suffix.lower() in SOURCES for path in self._files()):
                for path in filter(_is_compiled, self._files()):
                    path.unlink()  # left from another machine, it would look up to date
        before = {path: path.stat().st_mtime_ns for path in self._files()}
        if build:  # some Makefiles run the program too, so it gets its answers
            ending = self.run(build, answers, seconds)
            if ending.fault or ending.code:
                raise BuildError(f"It did not build: {ending.fault or ending.complaint()}")
        if command:
            return command
        has_target = makefile and re.search(rb"(?m)^(\S+ +)*run *:(?!=)", makefile.read_bytes())
        if has_target and not (self.folder / "run").is_file():
            return "make -s run"
        programs = [p for p in self._files() if os.access(p, os.X_OK) and p.suffix not in LIBRARIES]
        programs = [p for p in programs if before.get(p) != p.stat().st_mtime_ns] or programs
        made = [path.relative_to(self.folder).as_posix() for path in programs]
        if len(made) != 1:
            found = f"several executables ({', '.join(sorted(made))})" if made else "no executable"
            raise BuildError(f"It has no `make run`, and the build made {found}; give --command.")
        return shlex.quote(f"./{made[0]}")

    def run(self, command: str, answers: Answers, seconds: float) -> Ending:
        """Run a command with some answers on its standard input and in its answer files."""
        for path, (between, names) in self.answer_files.items():
            values = (f"{answers[name]:.15g}" for name in names)
            with suppress(OSError):  # the program may have taken the file's folder away
                path.unlink(missing_ok=True)
                path.write_text(
                    between[0] + "".join(map(str.__add__, values, between[1:])), errors="replace"
                )
        typed = "".join(f"{answers[name]:.15g}\n" for name in self.order)
        return launch(command, self.folder, typed, seconds, self.stop)

    def _files(self) -> list[Path]:
        """List the copy's files."""
        return [path for path in self.folder.rglob("*") if path.is_file()]


def _makefile(folder: Path) -> Path | None:
    """Find the file that make would read."""
    return next((folder / name for name in MAKEFILES if (folder / name).is_file()), None)


def _is_compiled(path: Path) -> bool:
    """Say whether a file is machine code, and no library."""
    with path.open("rb") as file:
        return file.read(4).startswith(COMPILED) and path.suffix not in LIBRARIES


def _copy(source: Path, target: Path) -> None:
    """Copy ordinary files, writable. A link is copied as a file, so that none leads back."""
    size = 0
    for folder, inner, names in os.walk(source):
        inner[:] = [name for name in inner if name not in (".git", "__MACOSX")]
        there = target / Path(folder).relative_to(source)
        there.mkdir()
        for path in (Path(folder, name) for name in names):
            if path.is_file():
                size += path.stat().st_size
                if size > MOST_BYTES:
                    raise BuildError(f"The folder holds over {MOST_BYTES // 10**6} MB.")
                shutil.copy2(path, there)
                (there / path.name).chmod(path.stat().st_mode | stat.S_IWUSR)


def _layout(path: Path) -> tuple[list[str], list[str]] | None:
    """If a file holds answers, give the text around its numbers and the name of each number."""
    if (
        path.suffix not in (".txt", ".in", ".dat", "")
        or not path.is_file()
        or path.stat().st_size > 1000
    ):
        return None
    with suppress(InputError):
        names = [name for scenario in read_answers(str(path)) for name in scenario.values]
        between = NUMBER.split("".join(decoded([path.read_bytes()], path.name)))
        if len(between) == len(names) + 1:
            return between, names
    return None
