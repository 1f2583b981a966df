"""Writes NAME.zip: the four prompts in one flat folder, or with --whole all of the program."""

from __future__ import annotations

import ast
import re
import sys
import zipfile

from . import PACKAGES, ROOT, source_files
from .imports import imports, modules

TOP = ("Makefile", "UsersManual.pdf", "FunctionalDecomposition.pdf")
ANSWERS = ("answers.txt", "labelled.txt", "rates-first.txt")
# Modules that the prompts reach only through an option, or only to be faster.
NOT_NEEDED = {
    "analytical.bounded",
    "analytical.from_empty",
    "analytical.network",
    "simulation.fast.compiled",
    "simulation.variants",
    "waitline.core.inputs.distributions",
    "waitline.core.judging.intervals",
    "waitline.core.outputs.files",
    "waitline.core.outputs.plot",
    "waitline.core.outputs.text_further",
    "waitline.core.parallel.cluster",
    "waitline.core.theory.classes_and_tails",
    "waitline.core.theory.formulas",
    "waitline.course.precision",
    "waitline.course.run_plot",
}


def needed() -> set[str]:
    """Name the modules that the four prompts may load, and the packages that hold them."""
    imported = imports(for_types_too=False)
    found: set[str] = set()
    waiting = ["waitline.cli.main", "waitline.course.prompts_command"]
    while waiting:
        name = waiting.pop()
        if name and name not in found | NOT_NEEDED:
            found.add(name)
            waiting += [*imported[name], name.rpartition(".")[0]]
    return found


def flat() -> dict[str, bytes]:
    """Give the files of a hand-in, which may have no subfolders."""
    files = {name: ROOT / name for name in TOP}
    files.update({name: ROOT / "examples" / name for name in ANSWERS})
    files.update({name: ROOT / "tools/hand_in" / name for name in ("finder.py", "README.txt")})
    for path in map(modules().__getitem__, needed()):
        if len(ast.parse(path.read_bytes()).body) > 1:  # the finder stands in for a bare docstring
            files[".".join(path.relative_to(ROOT).parts)] = path
    finding = b"import sys\n\nimport finder  # lets Python import the files of this one folder\n"
    start = (ROOT / "main.py").read_bytes().replace(b"import sys\n", finding, 1)
    return {"main.py": start, **{name: path.read_bytes() for name, path in files.items()}}


def whole() -> dict[str, bytes]:
    """Give the files of the whole program, which pip can install."""
    paths = [*source_files(), *(ROOT / "examples").glob("*.*")]
    paths += [ROOT / name for name in (*TOP, "pyproject.toml")]
    paths += [ROOT / package / "py.typed" for package in PACKAGES]
    files = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in paths}
    files.update({name: files[f"examples/{name}"] for name in (*ANSWERS, "log.csv")})
    # The README is about a checkout, so it stays behind.
    files["pyproject.toml"] = re.sub(rb"readme = .*\n", b"", files["pyproject.toml"])
    return files


def main(name: str, *options: str) -> None:
    """Write the zip into the current folder."""
    if not re.fullmatch(r"\w[\w.-]*", name) or name.endswith(".zip"):
        sys.exit("Name the folder to hand in, as in: make submission NAME=lastname-f-p2")
    files = whole() if "--whole" in options else flat()
    with zipfile.ZipFile(f"{name}.zip", "w") as archive:
        for inside, data in sorted(files.items()):
            entry = zipfile.ZipInfo(f"{name}/{inside}")
            entry.external_attr = 0o100644 << 16  # an ordinary file that all may read
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    print(f"Wrote {name}.zip")


if __name__ == "__main__":
    main(*sys.argv[1:])
