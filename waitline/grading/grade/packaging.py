"""The assignment's hand-in rules. Breaking one never changes a verdict."""

from __future__ import annotations

import re
from pathlib import Path

from waitline.grading.running.sources import entries, files_in, innermost, is_makefile, kind

NAME = re.compile(r"[^\W\d_]+(?:[-' ][^\W\d_]+)*-[^\W\d_]-p2", re.I)  # lastname-f-p2
RESUBMITTED = re.compile(r"(-\d+| ?\(\d+\))+$")  # what course sites and browsers add to a name
# Each document, and the letters by which it is known under another name.
DOCUMENTS = {"UsersManual": "manual", "FunctionalDecomposition": "decomp"}


def broken_rules(folder: Path, zip_stem: str | None) -> list[str]:
    """Name the rules that some files break. A folder, which has no zip, is spared the first."""
    project = innermost(folder)
    files = files_in(project)
    documents = {
        re.sub(r"[\W_]", "", path.stem).lower()
        for path in files
        if kind(path) in (".pdf", ".doc", ".docx")
    }
    top = project if zip_stem is None or project == folder else entries(folder)[0]
    lacking = [
        f"misnamed_{name}" if any(hint in x for x in documents) else f"no_{name}"
        for name, hint in DOCUMENTS.items()
        if name.lower() not in documents
    ]
    broken = {
        "top_folder": zip_stem is not None and not _named_rightly(folder, zip_stem),
        "subfolders": any(path.is_dir() and path.name[0] != "." for path in entries(top)),
        "no_makefile": not any(map(is_makefile, files)),
        **dict.fromkeys(lacking, True),
        "__MACOSX": any(folder.rglob("__MACOSX")),
    }
    return [rule for rule, is_broken in broken.items() if is_broken]


def _named_rightly(folder: Path, zip_stem: str) -> bool:
    """Say whether all lies in one folder, named like the zip and as lastname-f-p2."""
    name = RESUBMITTED.sub("", zip_stem).lower()
    inside = [(path.name.lower(), path.is_dir()) for path in entries(folder)]
    return inside == [(name, True)] and bool(NAME.fullmatch(name))
