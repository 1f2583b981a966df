"""The text report on what another program printed."""

from __future__ import annotations

from waitline.core.errors import printable
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.tables import WIDTH
from waitline.core.outputs.text import closing, comparison, header, notes
from waitline.core.result import Result
from waitline.grading.diagnosis.examining import model_in
from waitline.grading.reading.measures import REQUIRED


def output_parts(report: Report) -> Parts:
    """Give each section of a program's output: its lines, its table and its verdict."""
    parts: Parts = []
    for index, result in enumerate(report.results):
        alone = report._replace(results=[result])
        if not index or model_in(result.inputs) != model_in(report.results[index - 1].inputs):
            same = [
                each for each in report.results if model_in(each.inputs) == model_in(result.inputs)
            ]
            parts.append(header(report._replace(results=same[-1:])))
        lines = [
            f"  {key:<5} {clipped(where, WIDTH - 8)}" for key, where in result.read_from.items()
        ]
        parts += [[f"The {result.section} values, as read:", *lines], comparison(alone)]
        parts += [notes(alone), closing(alone, _basis(result))]
    if unread := [line for result in report.results for line in result.unread]:
        lines = [f"  {clipped(line, WIDTH - 2)}" for line in unread]
        parts.append(["Not understood, so not judged:", *lines])
    return parts


def _basis(result: Result) -> str:
    """Say how many of the required measures a section's verdict rests on, and which it lacks."""
    required = REQUIRED[result.section or ""]
    judged = sum(key in result.fits for key in required)
    basis = f", on {judged} of the {len(required)} required measures"
    lacks = f" (missing: {', '.join(result.missing)})" if result.missing else ""
    return lacks if result.verdict == "too_short" else basis + lacks


def clipped(text: str, room: int, head: int | None = None) -> str:
    """Fit someone else's text in some room. Keep its end, and `head` characters or a third."""
    text, head = printable(" ".join(text.split())), room // 3 if head is None else head
    return text if len(text) <= room else f"{text[:head]}...{text[head + 3 - room :]}"
