"""What the files of a project are: sources, makefiles, tests, and leftovers of other builds."""

from __future__ import annotations

import os
import re
import zipfile
from contextlib import suppress
from pathlib import Path

C_SOURCES = (".c", ".cc", ".cpp", ".cxx", ".c++")
HEADERS = (".h", ".hh", ".hpp", ".hxx", ".tpp")
SOURCES = (*C_SOURCES, ".java", ".py")
MAKEFILES = ("GNUmakefile", "makefile", "Makefile")  # in the order in which make looks
OBJECTS = (".o", ".obj")
LIBRARIES = (".a", ".so", ".dylib", ".dll")
MACHINE_CODE = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"MZ\x90", b"MZx")
TEST_WORDS = {"test", "tests", "tester", "testing", "unittest", "gtest", "catch", "demo"}
BACKUP_WORDS = {"old", "backup", "backups", "bak", "copy", "orig"}
CLUTTER = ("__MACOSX", ".git", ".DS_Store", "Thumbs.db", "desktop.ini")
TOOL_FOLDERS = ("CMakeFiles", "cmake-build-", "venv", "node_modules", "__pycache__", ".")
PART = re.compile(  # src, Part 2, v1: a project's folder, and no student's
    r"(src|sources?|code|include|headers?|lib|bin|obj|build|out|debug|release|doc(s|umentation)?"
    r"|data|(in|out)puts?|reports?|uml|images|examples?|notes|feedback|venv|main|final|drafts?"
    r"|analytical|simulation|part|task|phase|step|version|question|problem|exercise|[qv](?=\d))"
    r"(\d+|[ _-](\d+|[a-z]|one|two|three)|(?<=part)[a-d])?",
    re.I,
)
COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.S)
MAIN = re.compile(r"(?:^[ \t]*|\b(?:int|void|auto)\s+)main\s*\(", re.M)
INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*"([^"\n]+)"', re.M)


def is_clutter(name: str) -> bool:
    """Say whether a file or folder is one that tools leave behind unasked."""
    return name in CLUTTER or name.startswith("._")


def files_in(folder: Path) -> list[Path]:
    """List a project's own files, the shallowest first."""
    found = []
    for place, inner, names in os.walk(folder):
        inner[:] = [x for x in inner if not (is_clutter(x) or x.startswith(TOOL_FOLDERS))]
        found += [Path(place, name) for name in names if not is_clutter(name)]
    return sorted(filter(Path.is_file, found), key=lambda path: (len(path.parts), path))


def entries(folder: Path) -> list[Path]:
    """List what lies directly in a folder, without the clutter."""
    return sorted(path for path in folder.iterdir() if not is_clutter(path.name))


def innermost(folder: Path) -> Path:
    """Go down through folders that only wrap another."""
    while len(inside := entries(folder)) == 1 and inside[0].is_dir() and not inside[0].is_symlink():
        folder = inside[0]
    return folder


def kind(path: Path) -> str:
    """Give a file's ending, in lower case."""
    return path.suffix.lower()


def is_makefile(path: Path) -> bool:
    """Say whether a file is a makefile, on a system that ignores case too."""
    return path.name.lower() in ("makefile", "gnumakefile")


def is_code(path: Path) -> bool:
    """Say whether a file is a source or a makefile."""
    return kind(path) in SOURCES or is_makefile(path)


def named(path: Path, words: set[str]) -> bool:
    """Say whether a relative path has one of some words, as heapTest.cpp has "test"."""
    return any(x.lower() in words for x in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(path)))


def code_of(path: Path) -> str:
    """Give a source's text. Those of the C family lose their comments."""
    text = path.read_text(encoding="utf-8", errors="replace")
    return text if kind(path) == ".py" or is_makefile(path) else COMMENT.sub(" ", text)


def code_in(paths: list[Path]) -> str:
    """Join the text of the sources, headers and makefiles among some paths."""
    code = [x for x in paths if kind(x) in SOURCES + HEADERS or "makefile" in x.name.lower()]
    return "\n".join(code_of(x) for x in code if x.is_file())


def is_part(name: str) -> bool:
    """Say whether a folder is named as a part of a project is."""
    return bool(PART.fullmatch(name)) or named(Path(name), TEST_WORDS | BACKUP_WORDS)


def mains(files: list[Path]) -> list[Path]:
    """Find the sources where a program starts. In Python, those are the ones that none imports."""
    scripts = {path: code_of(path) for path in files if kind(path) == ".py"}
    imports = " ".join(re.findall(r"(?m)^[ \t]*(?:from|import) .*", "\n".join(scripts.values())))
    imported = {"__init__", "setup", "conftest", *re.findall(r"\w+", imports)} - {"main"}
    compiled = [x for x in files if kind(x) in (*C_SOURCES, ".java") and MAIN.search(code_of(x))]
    if not compiled:  # main() may be in a header that a source includes
        headers = {x.name for x in files if kind(x) in HEADERS and MAIN.search(code_of(x))}
        units = [x for x in files if headers and kind(x) in C_SOURCES]
        compiled = [x for x in units if headers.intersection(INCLUDE.findall(code_of(x)))]
    return compiled + [
        x for x, text in scripts.items() if x.stem not in imported or "__main__" in text
    ]


def is_executable(path: Path) -> bool:
    """Say whether a file is a whole program in machine code, for any system."""
    with path.open("rb") as file:
        code = file.read(4).startswith(MACHINE_CODE)
    return code and kind(path) not in (*OBJECTS, *LIBRARIES, ".class")


def stale(files: list[Path]) -> list[Path]:
    """Find the compiled files that have a source, and so may be older than it."""
    sources = [path for path in files if kind(path) in C_SOURCES]
    stems = {name.lower() for path in sources for name in (path.stem, path.name)}
    java = "\n".join(code_of(path) for path in files if kind(path) == ".java")
    classes = set(re.findall(r"\b(?:class|interface|enum|record)\s+(\w+)", java))

    def has_source(path: Path) -> bool:
        """Say whether one file was compiled from sources that are here."""
        if kind(path) in (*OBJECTS, *LIBRARIES, ".d"):  # machine code names its source within
            content = path.read_bytes()
            inside = (
                start + os.fsencode(x.name) + b"\0" for x in sources for start in (b"\0", b"/")
            )
            return path.stem.lower() in stems or any(name in content for name in inside)
        if kind(path) in (".class", ".jar"):
            return any(Path(name).stem.split("$")[0] in classes for name in _classes_in(path))
        return kind(path) == ".gch" or (bool(sources) and is_executable(path))

    return list(filter(has_source, files))


def make_portable(files: list[Path]) -> None:
    """Give a copy what Windows and macOS forgive: line ends, and the spelling of includes."""
    by_spelling = {str(path).lower(): path for path in files}
    for path in files:
        if is_makefile(path):
            text = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
            path.write_bytes(text.replace(b"\r\n", b"\n"))
        elif kind(path) in (*C_SOURCES, *HEADERS):
            for name in INCLUDE.findall(code_of(path)):
                wanted = os.path.normpath(path.parent / name.replace("\\", "/"))
                real = by_spelling.get(wanted.lower())
                if real and not (path.parent / name).exists():
                    spelled = os.fsencode(os.path.relpath(real, path.parent))
                    text = path.read_bytes().replace(b'"%s"' % name.encode(), b'"%s"' % spelled)
                    path.write_bytes(text)


def _classes_in(path: Path) -> list[str]:
    """Name the Java classes in a class file or a jar."""
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as jar:
        return [name for name in jar.namelist() if name.endswith(".class")]
    return [path.name]
