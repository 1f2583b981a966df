"""The text report on a whole class."""

from __future__ import annotations

from waitline.core.errors import printable
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.tables import paragraph, table
from waitline.core.result import Result

RULES = {
    "top_folder": "it is not one top folder named like the zip, as lastname-f-p2",
    "subfolders": "it has subfolders",
    "no_makefile": "it has no makefile",
    "no_UsersManual": "it has no UsersManual in PDF or Word",
    "no_FunctionalDecomposition": "it has no FunctionalDecomposition in PDF or Word",
    "__MACOSX": "it has a __MACOSX folder",
}
NAME_WIDTH, CAUSE_WIDTH = 30, 34  # with the verdict, these fill a line


def grade_parts(report: Report) -> Parts:
    """Give a line for each submission, and then what its author should be told."""
    rows = [
        [
            _clipped(result.folder or "", NAME_WIDTH, 0),
            result.verdict or "",
            _clipped(", ".join(result.mistakes or result.suspects), CAUSE_WIDTH, CAUSE_WIDTH // 3),
        ]
        for result in report.results
    ]
    summary = table([["folder", "verdict", "likely cause"]], rows, left=3)
    return [summary, *map(verdict_lines, report.results)]


def verdict_lines(result: Result) -> list[str]:
    """Give one submission's verdict, the reasons for it, and the hand-in rules that it breaks."""
    notes = list(result.notes)
    if result.packaging:
        broken = "; ".join(RULES[rule] for rule in result.packaging)
        notes.append(f"Packaging, which does not change the verdict: {broken}.")
    lines = paragraph(f"{result.folder}: {result.verdict}")
    return lines + [line for note in notes for line in paragraph(note, "  ")]


def _clipped(text: str, room: int, head: int) -> str:
    """Fit someone else's text in a column, keeping `head` characters and its end."""
    text = printable(" ".join(text.split()))
    return text if len(text) <= room else f"{text[:head]}...{text[head + 3 - room :]}"
