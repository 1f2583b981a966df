"""Writes what happened to each customer of a replayed log."""

from __future__ import annotations

import csv
import re
from collections.abc import Mapping, Sequence

from ..inputs.tables.log import Log
from ..studies.replay import channels
from .files import replacing

COLUMNS = ["servers", "arrival", "service", "start", "departure", "wait", "channel"]
NUMBER = re.compile(r"[+-][0-9]*[.,]?[0-9]+")


def write_customers(path: str, log: Log, starts: Mapping[int, Sequence[float]]) -> None:
    """Write a row per customer and number of channels: the log's own cells, then ours."""
    taken = {heading.strip().lower() for heading in log.header}
    prefix = "logged_"  # for the log's columns that are named like ours
    while any(prefix + name in taken for name in COLUMNS):
        prefix += "_"
    names = [name.strip() for name in log.header]
    header = [prefix + name if name.lower() in COLUMNS else name for name in names]
    # Bytes of a legacy code page go out as they came in. Other text beyond ASCII needs a
    # byte-order mark, or Excel would misread it.
    wide = {
        letter
        for row in (header, *log.rows)
        for cell in row
        if not cell.isascii()
        for letter in cell
    }
    marked = wide and not any("\udc80" <= letter <= "\udcff" for letter in wide)
    encoding = "utf-8-sig" if marked else "utf-8"
    with (
        replacing(path) as scratch,
        open(scratch, "w", -1, encoding, "surrogateescape", "") as file,
    ):
        writer = csv.writer(file)
        writer.writerow([*map(_inert, header), *COLUMNS])
        for servers, begun in starts.items():
            customers = zip(
                log.rows, log.arrivals, log.services, begun, channels(begun, log.services)
            )
            for row, arrival, service, start, channel in customers:
                times = [arrival, service, start, start + service, start - arrival]
                cells = [
                    f"{time / log.ticks_per_unit:.15g}" for time in times[: 5 if channel else 2]
                ]
                writer.writerow(
                    [*map(_inert, row), servers, *cells, *([channel] if channel else [""] * 4)]
                )


def _inert(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return "'" + cell if risky and not NUMBER.fullmatch(cell) else cell
