"""Writes, or tabulates, what happened to each customer of a replayed log."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from heapq import heappop, heappush

from simulation import Station
from simulation.visits import Visit
from waitline.centre.tables.log import Log
from waitline.core.outputs.by_hand import as_table, tabulated
from waitline.core.outputs.cells import csv_line, inert
from waitline.core.outputs.files import replacing

COLUMNS = ["servers", "arrival", "service", "start", "departure", "wait", "channel"]
LEGACY_BYTE = re.compile("[\udc80-\udcff]")  # as surrogateescape keeps one that is no UTF-8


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
    wide = [cell for row in (header, *log.rows) for cell in row if not cell.isascii()]
    legacy = any(map(LEGACY_BYTE.search, wide))
    encoding = "utf-8-sig" if wide and not legacy else "utf-8"
    with (
        replacing(path) as scratch,
        open(scratch, "w", -1, encoding, "surrogateescape", "") as file,
    ):
        file.write(csv_line([*map(inert, header), *COLUMNS], "\r\n"))
        for servers, begun in starts.items():
            channels = _channels(begun, log.services)
            customers = zip(log.rows, log.arrivals, log.services, begun, channels)
            for row, arrival, service, start, channel in customers:
                times = [arrival, service, start, start + service, start - arrival]
                cells = [f"{time / log.ticks_per_unit:.15g}" for time in times] + [str(channel)]
                if not channel:  # turned away, so it has only an arrival and a service
                    cells[2:] = [""] * 4
                file.write(csv_line([*map(inert, row), str(servers), *cells], "\r\n"))


def hand_table(log: Log, starts: Sequence[float], station: Station) -> list[str]:
    """Lay the customers out as `run` does."""
    visits = []
    customers = zip(log.arrivals, log.services, starts, _channels(starts, log.services))
    for number, (*ticks, channel) in enumerate(customers, 1):
        arrival, service, start = (time / log.ticks_per_unit for time in ticks)
        if channel:
            visits.append(
                Visit(number, arrival, service, start, start + service, channel, "served")
            )
        else:
            visits.append(Visit(number, arrival, service, None, arrival, None, "blocked"))
    return as_table(tabulated(visits, station), station)


def _channels(starts: Sequence[float], services: Sequence[float]) -> Iterator[int | None]:
    """Yield the channel that each customer takes: the lowest-numbered that is free."""
    free: list[int] = []
    busy: list[tuple[float, int]] = []
    for start, service in zip(starts, services):
        if math.isnan(start):  # turned away
            yield None
            continue
        while busy and busy[0][0] <= start:
            heappush(free, heappop(busy)[1])
        channel = heappop(free) if free else len(busy) + 1
        heappush(busy, (start + service, channel))
        yield channel
