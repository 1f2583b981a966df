"""Reports for programs: JSON and CSV, at full precision."""

from __future__ import annotations

import json
from typing import Any

from waitline.core.errors import printable
from waitline.core.result import NESTED

from .cells import csv_line, inert
from .report import Report

FORMAT = 1


def as_json(report: Report) -> str:
    """Write a report as one JSON document."""
    results = [result.as_dict() for result in report.results]
    document = {"format": FORMAT, "command": report.command, "results": results}
    if report.whole:
        document.update(
            totals=report.whole.totals, read_as=report.whole.read_as, notes=report.whole.notes
        )
        document.update({"shifts": report.whole.shifts} if report.whole.shifts else {})
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def as_csv(report: Report) -> str:
    """Write a report as CSV, a row to an entry."""
    rows = [_flat(result.as_dict()) for result in report.results]
    columns = sorted(dict.fromkeys(key for row in rows for key in row), key="notes".__eq__)
    cells = ([_cell(row.get(column)) for column in columns] for row in rows)
    return "".join(csv_line(row, "\n") for row in (columns, *cells))


def _cell(value: object) -> str:
    """Write a value. Text may come from a user's files, so it is made harmless."""
    if isinstance(value, str):
        return inert(printable(value))
    return "" if value is None else str(value)


def _in_one_cell(value: object) -> object:
    """Write an input that is a list, or a station's routes, as words."""
    if isinstance(value, dict):
        return ", ".join(f"{name} {chance}" for name, chance in value.items())
    return " ".join(map(str, value)) if isinstance(value, list) else value


def _flat(entry: dict[str, Any]) -> dict[str, Any]:
    """Flatten an entry: inputs under their own names, and the rest as section_key."""
    row = {"folder": entry["folder"]} if "folder" in entry else dict(entry.pop("inputs"))
    row = {key: _in_one_cell(value) for key, value in row.items()}
    for place, own in enumerate(entry.get("stations", ()), 1):
        entry[f"station{place}"] = {k: x for k, x in _flat(own).items() if k != "notes"}
    for rank, own in enumerate(entry.get("classes", ()), 1):
        entry[f"class{rank}"] = {k: x for k, x in _flat(own).items() if k not in ("class", "notes")}
    if row.get("servers", 1) is None:
        row["servers"] = "inf"
    for own in entry.pop("channels", ()):
        entry[f"channel{own['channel']}"] = {k: x for k, x in own.items() if k != "channel"}
    for key in NESTED:
        entry.pop(key, None)
    for section, content in entry.items():
        if not isinstance(content, dict):
            row[section] = " ".join(content) if isinstance(content, list) else content
            continue
        for key, value in content.items():
            if isinstance(value, tuple):
                row[f"{section}_{key}_low"], row[f"{section}_{key}_high"] = value
            elif isinstance(value, list):
                row.update({f"{section}_{key}_{place}": x for place, x in enumerate(value)})
            else:
                row[f"{section}_{key}"] = value
    return row
