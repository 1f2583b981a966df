"""Reads a forecast: a row per interval, with its start, its calls and perhaps a handle time."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from math import isfinite
from typing import NamedTuple

from ...errors import InputError
from ..units import DAY, UNITS
from .days import across_days, date_column
from .durations import decimal_marks, read_durations, read_numbers
from .faults import BAD, TOTAL, Faults, negative
from .headings import hour_and_minute, kind_of, named, tier_of
from .instants import Calendar
from .periods import is_closed, read_starts, start_name, time_columns
from .scales import UNIT_CURE
from .sense import closing_rows, forecast_signs, stepped_column
from .table import Hints, Table
from .volumes import answered_columns, calls_column, handle_column, per_call, share_of_rate

USUAL_STEP = 1800.0


class Interval(NamedTuple):
    """A row of a forecast. Times are in seconds."""

    start: str  # as it is to be shown
    length: float
    calls: float
    mean_service: float
    servers: int | None = None  # of an existing roster


class Forecast(NamedTuple):
    """The intervals, in a list for each stretch between two closings."""

    days: list[list[Interval]]
    unit: str | None  # of its handle times
    read_as: dict[str, str | float]
    notes: list[str]


class Columns(NamedTuple):
    """What the user has said that only a forecast needs. Times are in seconds."""

    calls: str | None = None
    staff: str | None = None
    step: float | None = None
    mean_service: float | None = None


def is_forecast(table: Table, hints: Hints, said: Columns) -> bool:
    """Tell a forecast from a log: it has counts, beside times that are all on round minutes."""
    if said.calls or said.staff or forecast_signs(table, hints):
        return True
    stepped = stepped_column(table)
    if not stepped and (clock := hour_and_minute(table.columns)):
        return all(text.endswith(("0", "5")) for text in clock.sample)
    if stepped and kind_of(stepped) != "number" and not hints.arrival_column:
        return True
    counted = any(
        kind_of(c) == "number"
        and re.search("calls|volume|offered|contacts", c.heading, re.IGNORECASE)
        for c in table.columns
    ) or any({*c.sample} - {"", "0", "1"} for c in answered_columns(table))
    times = [
        c
        for c in table.columns
        if kind_of(c) in ("clock", "stamp", "range") and tier_of(c.heading, "service") is None
    ]
    rough = any(
        re.search(r":\d[1-46-9]|:\d\d:(?!00)", text)
        for column in times[:1]
        for text in column.sample
    )
    return counted and not (rough and kind_of(times[0]) != "range")


def forecast_of(table: Table, hints: Hints, said: Columns) -> Forecast:
    """Read a table as a forecast."""
    if not table.columns[0].sample:
        raise InputError(f"{table.path} has a header but no intervals")
    calls, staff = calls_column(table, said.calls), named(table, said.staff, "staff")
    free = [column for column in table.columns if column not in (calls, staff)]
    handle = None if said.mean_service else handle_column(table, free, hints)
    start, end = time_columns(table, [column for column in free if column is not handle], hints)
    day = date_column(table, hints.date_column)
    answered = next(iter(answered_columns(table)), calls)
    table.load([calls, staff, handle, start, end, day, answered])
    calendar = Calendar(table, hints, decimal_marks(filter(None, (calls, handle)), table.delimiter))
    faults = Faults(table)
    starts, lengths, days = read_starts(
        calendar, start, None if end is start else end, None if day is start else day, said.step
    )
    counts = read_numbers(calls, calendar.marks)
    means = read_durations(table, handle, calendar.marks, hints) if handle else None
    agents = read_numbers(staff, calendar.marks) if staff else None

    rows = len(table.numbers)
    faults.mark(closing_rows(table, starts.values, counts.values), TOTAL)
    faults.overfull()
    for role, times in (("date", days), ("start", starts), ("calls", counts), ("staff", agents)):
        if times:
            faults.unreadable(times, role)
    faults.bad(negative(counts.values), calls, "calls", "cannot be negative")
    if agents:
        odd = (row for row, x in enumerate(agents.values) if x < 0 or x % 1)
        faults.bad(odd, agents.column, "staff", "must be a whole number of channels, 0 or more")
    if means:
        means = per_call(table, means, read_numbers(answered, calendar.marks))
        unknown = (row for row, x in enumerate(means.values) if counts.values[row] and not x > 0)
        faults.bad(
            unknown,
            means.column,
            "handle time",
            "must be a length of time above 0",
            "Give one for all with --mean-service",
        )
    faults.settle(hints.skip_bad_rows)
    unit = (means.unit or hints.unit) if means else None
    if means and not unit:
        raise table.refusal(
            f"{table.where(means.column, 0, 'handle time')}: it has no unit", UNIT_CURE
        )

    used = [row for row, flag in enumerate(faults.used()) if flag]
    starts = starts._replace(values=array("d", (starts.values[row] for row in used)))
    if starts.form != "dated":
        starts = across_days(calendar, starts, used, DAY)
    ordered = sorted(zip(starts.values, used))
    steps = Counter(b - a for (a, _), (b, _) in zip(ordered, ordered[1:]) if 0 < b - a <= DAY / 2)
    step = said.step or min(steps, key=lambda x: (-steps[x], x), default=USUAL_STEP)
    if not (steps or said.step or lengths):
        table.notes.append(
            "The length of an interval cannot be seen, and was taken as 30 minutes; --step gives "
            "another."
        )
    known = (
        [means.values[row] * UNITS[unit] for row in used if means.values[row] > 0]
        if means and unit
        else []
    )
    if end is start:  # each row gives the end of its interval
        ordered = [(time - step, row) for time, row in ordered]
    mean, ends = said.mean_service or next(iter(known), 1.0), -1e18
    result: list[list[Interval]] = []
    for begins, row in ordered:
        length = lengths[row] if lengths and isfinite(lengths[row]) else step
        if is_closed(calendar, start, row, ends, begins):
            result.append([])
        if means and unit and means.values[row] > 0:
            mean = means.values[row] * UNITS[unit]
        number = counts.values[row] * share_of_rate(table, calls, bool(said.calls), length)
        name = start_name(
            calendar, begins, ordered[-1][0] // DAY > ordered[0][0] // DAY, ordered[0][0]
        )
        result[-1].append(
            Interval(name, length, number, mean, int(agents.values[row]) if agents else None)
        )
        ends = begins + length
    read_as: dict[str, str | float] = {"end" if end is start else "start": f"{start}, {starts.how}"}
    for role, times in (
        ("date", days),
        ("calls", counts),
        ("handle time", means),
        ("staff", agents),
    ):
        if times:
            read_as[role.replace(" ", "_")] = f"{times.column}, {times.how}"
    read_as.update(rows=rows, used=len(used), bad=faults.fates.count(BAD))
    return Forecast(result, unit, read_as, table.notes)
