"""Writes what happened to each customer of a replayed log."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from waitline.centre.tables.log import Log
from waitline.core.outputs.cells import csv_line, inert
from waitline.core.outputs.files import replacing

from .study import channels

COLUMNS = ["servers", "arrival", "service", "start", "departure", "wait", "channel"]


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
        file.write(csv_line([*map(inert, header), *COLUMNS], "\r\n"))
        for servers, begun in starts.items():
            customers = zip(
                log.rows, log.arrivals, log.services, begun, channels(begun, log.services)
            )
            for row, arrival, service, start, channel in customers:
                times = [arrival, service, start, start + service, start - arrival]
                cells = [
                    f"{time / log.ticks_per_unit:.15g}" for time in times[: 5 if channel else 2]
                ]
                cells += [str(channel)] if channel else [""] * 4
                file.write(csv_line([*map(inert, row), str(servers), *cells], "\r\n"))
