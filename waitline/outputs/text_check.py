"""The text reports on other programs: what one printed, and a whole class."""

from __future__ import annotations

from ..errors import printable
from ..result import Result
from .report import Parts, Report
from .tables import WIDTH, paragraph, table
from .text import closing, comparison, header, notes


def output_parts(report: Report) -> Parts:
    """Give each section of a program's output: its lines, its table and its verdict."""
    parts: Parts = []
    for index, result in enumerate(report.results):
        alone = report._replace(results=[result])
        if not index or _model(result) != _model(report.results[index - 1]):
            same = [each for each in report.results if _model(each) == _model(result)]
            parts.append(header(report._replace(results=same[-1:])))
        lines = [f"  {key:<5} {_clipped(where, 8)}" for key, where in result.read_from.items()]
        parts += [[f"The {result.section} values, as read:", *lines], comparison(alone)]
        parts += [notes(alone), closing(alone)]
    if unread := [line for result in report.results for line in result.unread]:
        parts.append(["Not understood, so not judged:", *(f"  {_clipped(x, 2)}" for x in unread)])
    return parts


def grade_parts(report: Report) -> Parts:
    """Give a line for each folder, and then what its author should be told."""
    rows = [
        [
            _clipped(r.folder or "", 50, end=True),
            r.verdict or "",
            _clipped(", ".join(r.mistakes or r.suspects), 46),
        ]
        for r in report.results
    ]
    parts = [table([["folder", "verdict", "likely cause"]], rows, left=3)]
    for result in report.results:
        parts.append([*paragraph(f"{result.folder}: {result.verdict}")])
        for note in result.notes:
            parts[-1] += paragraph(note, "  ")
    return parts


def _model(result: Result) -> list[float]:
    """Give lambda, mu and M."""
    return [result.inputs[key] for key in ("lambda", "mu", "servers")]


def _clipped(text: str, used: int, end: bool = False) -> str:
    """Fit someone else's text on what is left of a line, keeping its end or both its ends."""
    text, room = printable(" ".join(text.split())), WIDTH - used
    head = 0 if end else room // 3
    return text if len(text) <= room else f"{text[:head]}...{text[head + 3 - room :]}"
