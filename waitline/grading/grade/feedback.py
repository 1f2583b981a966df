"""A text file for each student: the verdict, how the program was run, and what was read."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from waitline.core.errors import InputError
from waitline.core.outputs.tables import paragraph
from waitline.core.result import Result

from .text import verdict_lines

LONGEST_NAME = 60  # characters: even at four bytes each, within a file system's 255


def prepare_folder(folder: str) -> None:
    """Make the folder, or refuse it before any work is done."""
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write in the folder {folder}")


def write_feedback(folder: str, results: Sequence[Result]) -> None:
    """Write each submission's file, under a name that no other has in any case of letters."""
    taken: set[str] = set()
    for result in results:
        own = os.path.basename(os.path.abspath(result.folder or ""))
        name = stem = re.sub(r"[^\w.-]+", "_", own).strip("._")[:LONGEST_NAME] or "submission"
        count = 1
        while name.casefold() in taken:
            count += 1
            name = f"{stem}-{count}"
        taken.add(name.casefold())
        path = Path(folder, f"{name}.txt")
        try:
            path.write_text(feedback(result))
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None


def feedback(result: Result) -> str:
    """Write what one student needs in order to repeat our runs and find the fault."""
    how = result.read_as
    steps = [f"built with: {how['build']}"] if how.get("build") else []
    parts = [verdict_lines(result), _listed("How it was run:", steps + how.get("input", []))]
    for run in result.runs:
        model = "lambda = {lambda:g}, mu = {mu:g}, M = {servers}".format_map(run.inputs)
        lines = [
            f"{key}{'' if run.fits.get(key, True) else ' (does not fit)'}: {line}"
            for key, line in run.read_from.items()
        ]
        parts.append(_listed(f"The {run.section} values, as read with {model}:", lines))
    unread = dict.fromkeys(line for each in (result, *result.runs) for line in each.unread)
    parts.append(_listed("Not understood, so not judged:", list(unread)))
    return "\n\n".join("\n".join(part) for part in parts if part) + "\n"


def _listed(heading: str, items: list[str]) -> list[str]:
    """Put items under a heading. With no items there is no heading."""
    lines = [line for item in items for line in paragraph(" ".join(item.split()), "  ")]
    return paragraph(heading) + lines if lines else []
