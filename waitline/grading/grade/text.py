"""What `grade` writes: the report on a whole class, and a file of feedback for each student."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from waitline.core.errors import InputError
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.tables import paragraph, table
from waitline.core.result import Result
from waitline.grading.check.text import clipped
from waitline.grading.diagnosis.examining import MODEL, model_in

RULES = {
    "top_folder": "it is not one top folder named like the zip, as lastname-f-p2",
    "subfolders": "it has subfolders",
    "no_makefile": "it has no makefile",
    "no_UsersManual": "it has no UsersManual in PDF or Word",
    "no_FunctionalDecomposition": "it has no FunctionalDecomposition in PDF or Word",
    "__MACOSX": "it has a __MACOSX folder",
}
NAME_WIDTH, CAUSE_WIDTH = 30, 34  # with the verdict, these fill a line
LONGEST_NAME = 60  # characters: even at four bytes each, within a file system's 255


def grade_parts(report: Report) -> Parts:
    """Give a line for each submission, and then what its author should be told."""
    rows = [
        [
            clipped(result.folder or "", NAME_WIDTH, 0),
            result.verdict or "",
            clipped(", ".join(result.mistakes or result.suspects), CAUSE_WIDTH),
        ]
        for result in report.results
    ]
    summary = table([["folder", "verdict", "likely cause"]], rows, left=3)
    left_out = map(paragraph, report.whole.notes if report.whole else [])
    return [summary, *left_out, *map(verdict_lines, report.results)]


def verdict_lines(result: Result) -> list[str]:
    """Give one submission's verdict, the reasons for it, and the hand-in rules that it breaks."""
    notes = list(result.notes)
    if result.packaging:
        broken = "; ".join(RULES[rule] for rule in result.packaging)
        notes.append(f"Packaging, which does not change the verdict: {broken}.")
    lines = paragraph(f"{result.folder}: {result.verdict}")
    return lines + [line for note in notes for line in paragraph(note, "  ")]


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
            path.write_text(feedback(result), encoding="utf-8")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None


def feedback(result: Result) -> str:
    """Write what one student needs in order to repeat our runs and find the fault."""
    how = result.read_as
    steps = [f"built with: {how['build']}"] if how.get("build") else []
    parts = [verdict_lines(result), _listed("How it was run:", steps + how.get("input", []))]
    for run in result.runs:
        model = MODEL.format(*model_in(run.inputs))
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
