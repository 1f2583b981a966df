"""What `grade` writes: the report on a whole class."""

from __future__ import annotations

import textwrap

from waitline.core.errors import printable
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.tables import paragraph, table
from waitline.core.result import Result
from waitline.grading.check.text import clipped

from .settings import SettingsLine

RULES = {
    "top_folder": "it is not one top folder named like the zip, as lastname-f-p2",
    "subfolders": "it has subfolders",
    "no_makefile": "it has no makefile",
    "no_UsersManual": "it has no UsersManual in PDF or Word",
    "no_FunctionalDecomposition": "it has no FunctionalDecomposition in PDF or Word",
    "misnamed_UsersManual": "its manual is not named UsersManual",
    "misnamed_FunctionalDecomposition": "its decomposition is not named FunctionalDecomposition",
    "__MACOSX": "it has a __MACOSX folder",
}
NAME_WIDTH, CAUSE_WIDTH = 30, 34  # with the verdict, these fill a line


def grade_parts(report: Report) -> Parts:
    """Give a line for each submission, and then what its author should be told."""
    rows = [
        [
            clipped(result.folder or "", NAME_WIDTH, 0),
            result.verdict or "",
            "MAY BE SEVERAL STUDENTS: see below"
            if result.read_as.get("in_doubt")
            else textwrap.shorten(", ".join(result.mistakes or result.suspects), CAUSE_WIDTH),
        ]
        for result in report.results
    ]
    summary = table([["folder", "verdict", "likely cause"]], rows, left=3)
    left_out = map(paragraph, report.whole.notes if report.whole else [])
    return [summary, *left_out, *(verdict_lines(x, x.folder, x.notes) for x in report.results)]


def verdict_lines(result: Result, name: str | None, notes: list[str]) -> list[str]:
    """Give one submission's verdict, the reasons for it, and the hand-in rules that it breaks."""
    if result.packaging:
        broken = "; ".join(RULES[rule] for rule in result.packaging)
        notes = [*notes, f"Packaging, which does not change the verdict: {broken}."]
    lines = paragraph(f"{name or result.folder}: {result.verdict}")
    for note in notes:
        lines += [printable(note)] if isinstance(note, SettingsLine) else paragraph(note, "  ")
    return lines
