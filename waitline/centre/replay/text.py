"""The text report of a replay: what was read, the usual tables, and the waits side by side."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from waitline.core.inputs.units import HOUR, UNITS
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.tables import number, paragraph, table
from waitline.core.outputs.text import usual_parts

LONGER_UNITS = {"days": 72 * HOUR, "hours": 2 * HOUR, "minutes": 300}  # each from so many seconds


def replay_parts(report: Report) -> Parts:
    """Give a replay's report."""
    first = report.results[0]
    *usual, notes, _ = usual_parts(report)
    return [what_was_read(first.read_as, first.inputs.get("unit")), *usual, _waits(report), notes]


def reading_parts(report: Report) -> Parts:
    """Give the report of a dry run: what was read, and the notes."""
    read, rows = report.whole or report.results[0], [each.inputs for each in report.results]
    lines = what_was_read(read.read_as, None)
    if report.whole:
        calls = math.fsum(row["calls"] for row in rows)
        text = (
            f"{len(rows):,}, from {rows[0]['start']} to {rows[-1]['start']}, with {calls:,.8g} "
            "calls"
        )
        lines += paragraph(text, f"  {'intervals':<13}")
    return [lines, [line for note in read.notes for line in paragraph(note, "Note: ")]]


def what_was_read(read_as: Mapping[str, Any], unit: str | None) -> list[str]:
    """List how a table's columns were read, its rows, and for a log its open hours."""
    rows = {key.replace("_", " "): text for key, text in read_as.items() if isinstance(text, str)}
    left = {"never served": read_as.get("never_served"), "bad": read_as.get("bad")}
    counts = [f"{read_as['used']:,} used", *(f"{x:,} {why}" for why, x in left.items() if x)]
    rows["rows"] = ", ".join(counts) + ("" if len(counts) > 1 else ", none left out")
    if "span" in read_as:
        stretches = read_as["open_stretches"]
        rows["span"] = _length(read_as["span"], unit)
        rows["open"] = (
            f"{_length(read_as['open'], unit)} in {stretches:,} stretches; the rates, rho and "
            "theory are for these"
            if stretches > 1
            else "throughout"
        )
        rows["mean service"] = f"{read_as['mean_service']:.6g} {unit or 'periods'}"
    return [
        "Read as:",
        *(line for key, text in rows.items() for line in paragraph(text, f"  {key:<13}")),
    ]


def _length(time: float, unit: str | None) -> str:
    """Write a long time in the unit that suits it."""
    if not unit:
        return f"{time:.6g} periods"
    seconds = time * UNITS[unit]
    name = next((name for name, least in LONGER_UNITS.items() if seconds > least), unit)
    return f"{seconds / UNITS[name]:,.4g} {name}".replace("e+0", "e")


def _waits(report: Report) -> list[str]:
    """Set the replayed waits beside the logged ones and the worst hour's, if there are any."""
    results = report.results
    if not any(result.logged or result.worst_hour for result in results):
        return []
    rows: list[tuple[str, Mapping[str, Any]]] = []
    for result in results:
        point = report.point(result, report.swept)
        if result.logged and not any(result.logged == measures for _, measures in rows):
            within = f", {report.point(result, ['within'])}" if "within" in report.swept else ""
            rows.append((f"as logged{within}", result.logged))
        rows.append((f"replayed, {point}" if point else "replayed", result.simulated))
        if result.worst_hour:
            rows.append((f"  its worst hour, {result.worst_hour['start']}", result.worst_hour))
    keys = [key for key in ("Wq", "Pwait", "service_level") if key in results[0].simulated]
    body = [[name, *(number(measures.get(key)) for key in keys)] for name, measures in rows]
    return table([["waits", *keys]], body, left=1)
