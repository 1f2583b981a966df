"""The text report on what another program printed."""

from __future__ import annotations

from waitline.core.errors import printable
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.tables import WIDTH
from waitline.core.outputs.text import closing, comparison, header, notes
from waitline.core.result import Result
from waitline.grading.reading.measures import REQUIRED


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
        parts += [notes(alone), closing(alone, _basis(result))]
    if unread := [line for result in report.results for line in result.unread]:
        parts.append(["Not understood, so not judged:", *(f"  {_clipped(x, 2)}" for x in unread)])
    return parts


def _basis(result: Result) -> str:
    """Say how many of the required measures a section's verdict rests on, and which it lacks."""
    required = REQUIRED[result.section or ""]
    judged = sum(key in result.fits for key in required)
    basis = f", on {judged} of the {len(required)} required measures"
    lacks = f" (missing: {', '.join(result.missing)})" if result.missing else ""
    return lacks if result.verdict == "too_short" else basis + lacks


def _model(result: Result) -> list[float]:
    """Give lambda, mu and M."""
    return [result.inputs[key] for key in ("lambda", "mu", "servers")]


def _clipped(text: str, used: int, end: bool = False) -> str:
    """Fit someone else's text on what is left of a line, keeping its end or both its ends."""
    text, room = printable(" ".join(text.split())), WIDTH - used
    head = 0 if end else room // 3
    return text if len(text) <= room else f"{text[:head]}...{text[head + 3 - room :]}"
