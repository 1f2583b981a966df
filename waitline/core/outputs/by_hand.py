"""The table of a run's customers: as textbooks fill it in by hand, or as a CSV file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from simulation import Station, Stop
from simulation.visits import Visit, customers_of

from .cells import csv_line
from .files import replacing
from .tables import paragraph, table

Row = dict[str, Any]  # by column; what did not happen to a customer is None
TIMES = ("gap", "arrival", "service", "start", "wait", "departure", "in_system", "idle")
SUMMED = ("gap", "service", "wait", "in_system", "idle")
HEADINGS = {"departure": ("", "end"), "in_system": ("time in", "system"), "idle": ("idle", "time")}
FATES = {"blocked": "lost", "abandoned": "gave up"}


def rows_of(station: Station, stop: Stop, seed: int) -> list[Row]:
    """Give a row for each customer of a run, in order of arrival."""
    return tabulated(customers_of(station, stop, seed), station)


def tabulated(visits: Iterable[Visit], station: Station) -> list[Row]:
    """Give a row for each visit to a station."""
    rows, before = [], 0.0
    for each in visits:
        served = each.start is not None
        stay = None if each.fate == "blocked" else each.departure - each.arrival
        wait = stay if each.start is None else each.start - each.arrival
        if served and station.preempt:  # interruptions count too
            wait = max(0.0, each.departure - each.arrival - each.service)
        times = each.arrival - before, each.arrival, each.service if served else None, each.start
        cells = (*times, wait, None if stay is None else each.departure, stay, None)
        row = {"customer": each.number, **dict(zip(TIMES, cells))}
        rows.append({**row, "channel": each.channel, "fate": each.fate})
        before = each.arrival
    if not (station.preempt or station.unlimited):
        _add_idle_times(rows)
    return rows


def _add_idle_times(rows: Sequence[Row]) -> None:
    """Fill in how long each customer's channel had stood idle."""
    freed: dict[int, float] = {}
    for row in sorted((row for row in rows if row["start"] is not None), key=lambda x: x["start"]):
        row["idle"] = max(0.0, row["start"] - freed.get(row["channel"], 0.0))
        freed[row["channel"]] = row["departure"]


def as_table(rows: Sequence[Row], station: Station) -> list[str]:
    """Lay the rows out with their totals."""
    keys = [key for key in TIMES if key != "idle" or not (station.preempt or station.unlimited)]
    decimals = _decimals(rows, station)

    def cell(row: Row, key: str) -> str:
        if row[key] is None:
            return FATES.get(row["fate"], "-") if key == "start" else "-"
        return f"{row[key]:.{decimals if key in TIMES else 0}f}"

    if station.servers > 1:
        keys.insert(keys.index("start"), "channel")
    body = [[cell(row, key) for key in ("customer", *keys)] for row in rows]
    totals = {key: math.fsum(row[key] or 0.0 for row in rows) for key in SUMMED}
    body.append(["total", *(cell(totals, key) if key in totals else "" for key in keys)])
    head = list(zip(*(HEADINGS.get(key, ("", key)) for key in ("customer", *keys))))
    legend = "Gap: since the arrival before."
    if "idle" in keys:
        legend += " Idle time: of the channel, before this service."
    return [*table(head, body), "", *paragraph(legend)]


def _decimals(rows: Sequence[Row], station: Station) -> int:
    """Give the decimals that show three digits of a usual time, or up to four that show all."""
    fastest = max(station.service_rate, station.without_population().total_rate)
    usual = max(0, 2 + math.ceil(math.log10(fastest)))
    times = [row[key] or 0.0 for row in rows for key in ("gap", "service", "wait")]
    blur = 1e-6 / fastest
    exact = (d for d in range(usual + 2) if all(abs(x - round(x, d)) < blur for x in times))
    return next(exact, usual)


def write_rows(path: str, rows: Sequence[Row]) -> None:
    """Write the rows as CSV."""
    columns = ["customer", *TIMES, "channel", "fate"]
    with replacing(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file:
        file.write(csv_line(columns, "\r\n"))
        for row in rows:
            cells = ("" if row[key] is None else row[key] for key in columns)
            texts = (f"{x:.15g}" if isinstance(x, float) else str(x) for x in cells)
            file.write(csv_line(texts, "\r\n"))
