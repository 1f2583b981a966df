"""Writes NAME.zip: one folder with the program, both PDFs and the sample inputs."""

from __future__ import annotations

import re
import sys
import zipfile

from . import PACKAGES, ROOT, source_files

TOP = ("Makefile", "pyproject.toml", "UsersManual.pdf", "FunctionalDecomposition.pdf")
SAMPLES = ("answers.txt", "labelled.txt", "rates-first.txt", "log.csv")  # also beside main.py


def main(name: str) -> None:
    """Write the zip into the current folder."""
    if not re.fullmatch(r"\w[\w.-]*", name) or name.endswith(".zip"):
        sys.exit("Name the folder to hand in, as in: make submission NAME=lastname-f-p2")
    files = {path.relative_to(ROOT).as_posix(): path for path in source_files()}
    files.update({each: ROOT / each for each in TOP})
    files.update({f"{each}/py.typed": ROOT / each / "py.typed" for each in PACKAGES})
    files.update({f"examples/{path.name}": path for path in (ROOT / "examples").glob("*.*")})
    files.update({each: ROOT / "examples" / each for each in SAMPLES})
    contents = {inside: path.read_bytes() for inside, path in sorted(files.items())}
    # The README is about a checkout, so it stays behind.
    contents["pyproject.toml"] = re.sub(rb"readme = .*\n", b"", contents["pyproject.toml"])
    with zipfile.ZipFile(f"{name}.zip", "w") as archive:
        for inside, data in contents.items():
            entry = zipfile.ZipInfo(f"{name}/{inside}")
            entry.external_attr = 0o100644 << 16  # an ordinary file that all may read
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    print(f"Wrote {name}.zip")


if __name__ == "__main__":
    main(sys.argv[1])
