"""Reads a centre's log into customers in order of arrival."""

from __future__ import annotations

import os
import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import fsum
from operator import gt

from ...errors import InputError
from ...limits import LOG_ROWS
from ..text import file_chunks, plain
from .instants import CLOCK, read_instants
from .sheet import ARRIVALS, UNIT_WORDS, UNITS, Sheet, name_and_unit, open_sheet
from .times import Cells, Times, decimal_mark, read_durations

TOTALS = re.compile(r"(grand )?(totals?|sum|average|mean):?", re.IGNORECASE)
DATE_COLUMNS = ("date", "day", "arrivaldate", "calldate")


@dataclass
class Log:
    """Customers in order of arrival, the first at time 0.

    Times are whole numbers of ticks wherever a float can hold that, so 0.1 + 0.2 ends exactly
    when 0.3 arrives and nobody waits because of rounding.
    """

    arrivals: array[float]
    services: array[float]
    ticks_per_unit: float
    unit: str | None
    header: list[str]
    rows: list[list[str]]  # empty unless asked for
    notes: list[str]


def read_log(
    path: str,
    arrival_column: str | None = None,
    service_column: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    keep_rows: bool = False,
) -> Log:
    """Read a CSV or TSV log. `unit` is that of its plain numbers, and of the report."""
    sheet = open_sheet(path, arrival_column, service_column)
    if os.path.isfile(path):  # a pipe can be read only once, and is counted as it comes
        ends = (sum(chunk.count(end) for chunk in file_chunks(path)) for end in (b"\n", b"\r"))
        _check_rows(path, max(ends) - sheet.skipped)
    notes: list[str] = []
    arrival_cells, service_cells, units, rows = _gather(path, sheet, keep_rows, notes)
    marks = decimal_mark((arrival_cells, service_cells), sheet.delimiter)
    gaps = name_and_unit(sheet.header[sheet.arrival])[0] in ARRIVALS[1].split()
    if gaps and not date_order:
        first = read_durations(arrival_cells, marks)
    else:
        first = read_instants(arrival_cells, marks, date_order, notes)
    columns = first, read_durations(service_cells, marks)
    if not (first.in_seconds or gaps or units[0] or unit == "days"):
        _refuse_serial_dates(arrival_cells, *columns)
    unit, sizes = _units(path, columns, units, unit)
    (arrivals, services), ticks = _in_ticks(columns, sizes)
    if gaps:
        arrivals = array("d", accumulate(arrivals))

    if late := sum(map(gt, arrivals, arrivals[1:])):
        notes.append(f"The rows were out of order in {late:,} place(s); sorted by arrival.")
        order = sorted(range(len(arrivals)), key=arrivals.__getitem__)
        arrivals, services = (array("d", map(x.__getitem__, order)) for x in (arrivals, services))
        rows = rows and [rows[index] for index in order]
    opening = arrivals[0]
    arrivals = array("d", (time - opening for time in arrivals))
    return Log(
        arrivals, services, ticks * UNITS.get(unit or "", 1), unit, sheet.header, rows, notes
    )


def _check_rows(path: str, rows: int) -> None:
    """Refuse a log with too many rows."""
    if rows > LOG_ROWS:
        raise InputError(f"{path} has more than the limit of {LOG_ROWS:,} rows")


def _gather(
    path: str, sheet: Sheet, keep_rows: bool, notes: list[str]
) -> tuple[Cells, Cells, list[str | None], list[list[str]]]:
    """Collect the two columns' text and stated units, and if asked the rows themselves."""
    places, width = (sheet.arrival, sheet.service), len(sheet.header)
    units = [name_and_unit(sheet.header[place])[1] for place in places]
    names = [name_and_unit(heading)[0] for heading in sheet.header]
    dated = next((i for i, name in enumerate(names) if name in DATE_COLUMNS), None)
    arrivals: list[str] = []
    services: list[str] = []
    joined: list[str] = []
    numbers, rows, cells = array("q"), [], sheet.header
    for number, cells in sheet.rows:
        if len(cells) > width and any(map(plain, cells[width:])):
            raise InputError(
                f"{path}, row {number}: {len(cells)} cells under {width} headings; "
                f"put quotes round any cell that holds {sheet.delimiter!r}"
            )
        cells += [""] * (width - len(cells))
        arrival, service = plain(cells[sheet.arrival]), plain(cells[sheet.service])
        if not numbers:
            stated = [UNIT_WORDS.get(text.strip("()[]").lower()) for text in (arrival, service)]
            if all(stated):  # a row of units under the header
                units = stated
                continue
        _check_rows(path, len(numbers) + 1)
        if dated is not None and CLOCK.fullmatch(arrival):
            arrival = f"{plain(cells[dated])} {arrival}"
        if not joined and "\n" in "".join(cells):
            joined.append(f"A quoted cell in row {number} runs over several lines: one customer.")
        arrivals.append(arrival)
        services.append(service)
        numbers.append(number)
        if keep_rows:
            rows.append(cells[:width])
    notes += joined
    if numbers and any(TOTALS.fullmatch(plain(cell)) for cell in cells):
        notes.append(f"Row {numbers.pop()} is a row of totals, not a customer; it was left out.")
        del arrivals[-1], services[-1], rows[-1:]
    if not numbers:
        raise InputError(f"{path} has a header but no customers")
    arrival_cells = Cells(path, "arrival", arrivals, numbers)
    return arrival_cells, Cells(path, "service", services, numbers), units, rows


def _refuse_serial_dates(cells: Cells, arrivals: Times, services: Times) -> None:
    """Refuse arrivals that look like a spreadsheet's day numbers, 45365.375 for a date-time."""
    first, last = min(arrivals.values), max(arrivals.values)
    tight = last - first < fsum(services.values) / 20 or services.in_seconds
    if first > 36_000 and last < 55_000 and arrivals.decimals > 3 and tight:
        raise InputError(
            f"{cells.where(0)}: looks like a date saved as a day number; format the column as "
            "dates, or head it `arrival (days)`"
        )


def _units(
    path: str, columns: Sequence[Times], stated: Sequence[str | None], unit: str | None
) -> tuple[str | None, list[int]]:
    """Give the report's unit, and each column's unit in seconds (1 if none is known)."""
    own = ["seconds" if x.in_seconds else name or unit for x, name in zip(columns, stated)]
    if None in own and any(column.in_seconds for column in columns):
        raise InputError(
            f"{path} has plain numbers beside clock times; say what they are with "
            "--unit seconds, --unit minutes or --unit hours"
        )
    plain_units = [name for name, x in zip(own, columns) if name and not x.in_seconds]
    unit = unit or (plain_units[-1] if plain_units else own[0])
    return unit, [UNITS.get(name or unit or "", 1) for name in own]


def _in_ticks(columns: Sequence[Times], sizes: Sequence[int]) -> tuple[list[array[float]], float]:
    """Scale both columns to one tick, and give the ticks in a second (or in the log's unit)."""
    decimals = max(column.decimals for column in columns)
    pairs = [(column.values, size) for column, size in zip(columns, sizes)]
    if decimals > 15 or any(max(map(abs, x)) * size * 10**decimals > 2**50 for x, size in pairs):
        return [array("d", (value * size for value in x)) for x, size in pairs], 1.0
    ticks = 10.0**decimals
    return [array("d", (round(value * ticks) * size for value in x)) for x, size in pairs], ticks
