"""Each student's file of feedback: one screen, written over nothing but its own earlier copy."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Sequence
from pathlib import Path

from waitline.core.errors import InputError
from waitline.core.outputs.live import warn
from waitline.core.outputs.tables import paragraph
from waitline.core.result import Result
from waitline.grading.check.text import clipped
from waitline.grading.diagnosis.examining import MODEL, model_in

from .class_verdict import SECTIONS, ForGrader, convincing
from .text import verdict_lines

LONGEST_NAME = 60  # characters: even at four bytes each, within a file system's 255
MOST_QUOTED = 3  # lines of a program's output
SIGNATURE = "\nWritten by waitline grade, ref. "


def reserve(folder: str, names: Sequence[str], origins: Sequence[str]) -> list[Path]:
    """Give each submission a file that no other has in any case of letters, or refuse a clash."""
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write in the folder {folder}")
    paths: dict[str, Path] = {}
    for own in (os.path.basename(os.path.abspath(name)) for name in names):
        name = stem = re.sub(r"[^\w.-]+", "_", own).strip("._")[:LONGEST_NAME] or "submission"
        count = 1
        while name.casefold() in paths:
            count += 1
            name = f"{stem}-{count}"
        paths[name.casefold()] = Path(folder, f"{name}.txt")
    if clashes := [x.name for x, origin in zip(paths.values(), origins) if _taken(x, origin)]:
        raise InputError(
            f"nothing was graded, as --feedback would replace {', '.join(clashes)} in {folder}. "
            "It replaces only its own file on the same submission, and not one that was edited "
            "or has no ref. line. Move or delete these, or give --feedback another folder"
        )
    return list(paths.values())


def write(path: Path, origin: str, text: str) -> None:
    """Write one submission's file. If that fails, the others and the report are still wanted."""
    try:
        if _taken(path, origin):
            raise FileExistsError(0, "it changed during the grading")
        path.write_bytes(_signed(text, origin))
    except OSError as error:
        warn(f"cannot write {path}: {error.strerror}")


def _signed(text: str, origin: str) -> bytes:
    """End a text with a line that fits only that text and that submission."""
    ref = hashlib.sha256(ascii((origin, text)).encode()).hexdigest()[:12]
    return f"{text}{SIGNATURE}{ref}\n".encode()


def _taken(path: Path, origin: str) -> bool:
    """Say whether a path holds anything but our own feedback on a submission."""
    if not (path.is_file() and os.access(path, os.R_OK)):
        return os.path.lexists(path)
    content = path.read_bytes()
    return content != _signed(content.decode(errors="replace").rpartition(SIGNATURE)[0], origin)


def one_screen(result: Result, run: Result | None) -> str:
    """Give the verdict, the likeliest cause, and one scenario that shows it."""
    how = result.read_as
    notes = [note for note in result.notes if not isinstance(note, ForGrader)]
    if {each.section for each in convincing(result.runs)} == set(SECTIONS):
        notes.append("The simulated values are wrong too.")
    steps = [f"built with: {how['build']}"] if how.get("build") else []
    steps += [line for line in how.get("input", []) if not isinstance(line, ForGrader)]
    name = os.path.basename((result.folder or "").rstrip("/"))  # without the grader's folders
    parts = [verdict_lines(result, name, notes), _listed("How it was run:", steps)]
    if run:
        keys = [key for key in run.read_from if not run.fits.get(key, True)] or run.read_from
        heading = f"The {run.section} values, as read with {MODEL.format(*model_in(run.inputs))}:"
        parts.append(_listed(heading, [clipped(f"{x}: {run.read_from[x]}", 150) for x in keys]))
    else:
        parts.append(_listed("Not understood:", [clipped(line, 150) for line in result.unread]))
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def _listed(heading: str, items: list[str]) -> list[str]:
    """Put the first few items under a heading. With no items there is no heading."""
    lines = [line for item in items[:MOST_QUOTED] for line in paragraph(item, "  ")]
    return paragraph(heading) + lines if lines else []
