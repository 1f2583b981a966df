"""Reads a log's arrival times: numbers, clock times or date-times."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache

from ...errors import InputError
from ..numbers import GROUPED
from .times import HMS, Cells, Times, read_numbers, seconds_of

DAY = 86400
CLOCK = re.compile(HMS + r" ?(?:([ap])\.?m\.?)?", re.IGNORECASE)
STAMP = re.compile(
    rf"(.*?[0-9])(?:(?:T|,? +){CLOCK.pattern} ?(Z|UTC|GMT|[+-][0-9]{{2}}(?::?[0-9]{{2}})?)?)?",
    re.IGNORECASE,
)
DATE = re.compile(r"(\w{1,9})(?:([./-]) ?| )(\w{1,9})(?:[./,-] ?| )([0-9]{1,4})", re.ASCII)
MONTHS = "january february march april may june july august september october november december"


def read_instants(
    cells: Cells, marks: tuple[str | None, str | None], date_order: str | None, notes: list[str]
) -> Times:
    """Read points in time: all numbers, all clock times or all date-times."""
    first = STAMP.fullmatch(cells.texts[0])
    if first and DATE.fullmatch(first[1]) and not GROUPED.fullmatch(cells.texts[0]):
        return _stamps(cells, date_order, notes)
    if date_order:
        raise InputError(f"--date-order was given, but the arrivals in {cells.path} have no dates")
    return _clocks(cells, notes) if ":" in cells.texts[0] else read_numbers(cells, marks)


def _clocks(cells: Cells, notes: list[str]) -> Times:
    """Read clock times. A log that is in order but for passing midnight is taken as that."""

    def clock(text: str) -> tuple[float, int]:
        match = CLOCK.fullmatch(text)
        if not match:
            raise ValueError("not a clock time such as 9:05 or 09:05:30, as the first row is")
        return seconds_of(*match.groups())

    times = cells.read(clock, in_seconds=True)
    values = times.values
    steps = [values[i] - values[i - 1] for i in range(1, len(values))]
    leaps = [i + 1 for i, step in enumerate(steps) if step < -DAY / 2]
    if leaps and (max(values) >= DAY or any(-DAY / 2 <= step < 0 for step in steps)):
        raise InputError(
            f"{cells.where(leaps[0])}: could be past midnight or out of order; add the dates"
        )
    if leaps:
        notes.append(f"The clock goes back at row {cells.rows[leaps[0]]}; read as the next day.")
        days = 0
        for i, step in enumerate(steps, 1):
            days += step < 0
            values[i] += days * DAY
    return times


def _stamps(cells: Cells, date_order: str | None, notes: list[str]) -> Times:
    """Read date-times, with day or month first as the whole column shows."""
    readings: dict[str, Times] = {}
    errors = []
    first = DATE.match(cells.texts[0])
    plain_order = not first or len(first[1]) > 2 or not first[3].isdigit() or first[2] == "."
    for order in [date_order] if date_order else ["dmy"] if plain_order else ["dmy", "mdy"]:
        try:
            readings[order] = cells.read(_stamp_reader(order), in_seconds=True)
        except InputError as error:
            errors.append(error)
    if not readings:
        raise max(errors, key=lambda error: int(re.findall(r", row (\d+): ", str(error))[-1]))
    if len(readings) == 2:
        day_first, month_first = (times.values for times in readings.values())
        differs = next((i for i, (a, b) in enumerate(zip(day_first, month_first)) if a != b), None)
        if differs is not None:
            raise InputError(
                f"{cells.where(differs)}: could be day/month or month/day; "
                "say which with --date-order dmy or --date-order mdy"
            )
        notes.append(
            f"The date in row {cells.rows[0]} could be day/month or month/day; in this log "
            "both give the same result."
        )
    return next(iter(readings.values()))


def _stamp_reader(order: str) -> Callable[[str], tuple[float, int]]:
    """Make a reader that gives seconds since the midnight before the first date it reads."""
    firsts: list[tuple[int, bool]] = []

    def stamp(text: str) -> tuple[float, int]:
        match = STAMP.fullmatch(text)
        if not match:
            raise ValueError("not a date and time such as 2024-01-31 09:05:30")
        day, zone = _day(match[1], order), match[7]
        # A spreadsheet leaves out the time at midnight.
        seconds, decimals = seconds_of(*match.groups()[1:6]) if match[2] else (0, 0)
        if seconds > DAY:
            raise ValueError("there is no such time of day")
        if not firsts:
            firsts.append((day, bool(zone)))
        if bool(zone) != firsts[0][1]:
            raise ValueError("some rows have a time zone and some do not")
        if zone and zone[0] in "+-":
            offset = 3600 * int(zone[1:3]) + 60 * int(zone[3:].lstrip(":") or 0)
            seconds += offset if zone[0] == "-" else -offset
        return (day - firsts[0][0]) * DAY + seconds, decimals

    return stamp


@lru_cache(maxsize=4096)
def _day(text: str, order: str) -> int:
    """Give a date's ordinal. `order` matters only where day and month are both numbers."""
    match = DATE.fullmatch(text)
    parts = match.group(1, 3, 4) if match else ("", "", "")
    if parts[0].isdigit() and len(parts[0]) == 4:
        year, month, day = parts
    elif parts[0].isalpha() or (order == "mdy" and parts[1].isdigit()):
        month, day, year = parts
    else:
        day, month, year = parts
    named = [i for i, name in enumerate(MONTHS.split(), 1) if name.startswith(month.lower())]
    try:
        number = named[0] if len(named) == 1 else int(month)
        return date(int(year) + (2000 if len(year) == 2 else 0), number, int(day)).toordinal()
    except ValueError:
        raise ValueError("not a date and time such as 2024-01-31 09:05:30") from None
