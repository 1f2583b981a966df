"""Reads a forecast: a row per interval, with its start, its calls and perhaps a handle time."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from math import isfinite
from typing import NamedTuple

from ...errors import InputError
from ..units import DAY, HOUR, SIZES, UNITS
from .days import across_days, date_column
from .durations import decimal_marks, read_durations, read_numbers
from .faults import BAD, TOTAL, Faults, negative
from .headings import kind_of, name_and_unit, named, only, tier_of, usual
from .instants import Calendar
from .periods import is_closed, read_starts, start_name, time_columns
from .scales import UNIT_CURE
from .sense import forecast_signs, stepped_column, totals_rows
from .table import Column, Hints, Table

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
    if stepped and kind_of(stepped) != "number" and not hints.arrival_column:
        return True
    counted = any(
        kind_of(c) == "number"
        and re.search("calls|volume|offered|contacts", c.heading, re.IGNORECASE)
        for c in table.columns
    )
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
    calls, staff = _calls_column(table, said), named(table, said.staff, "staff")
    free = [column for column in table.columns if column not in (calls, staff)]
    handle = None if said.mean_service else _handle_column(table, free, hints)
    start, end = time_columns(table, [column for column in free if column is not handle], hints)
    day = date_column(table, hints.date_column)
    table.load([calls, staff, handle, start, end, day])
    calendar = Calendar(table, hints, decimal_marks(filter(None, (calls, handle)), table.delimiter))
    faults = Faults(table)
    starts, lengths, days = read_starts(
        calendar, start, end, None if day is start else day, said.step
    )
    counts = read_numbers(calls, calendar.marks)
    means = read_durations(table, handle, calendar.marks, hints) if handle else None
    agents = read_numbers(staff, calendar.marks) if staff else None

    rows = len(table.numbers)
    for row in faults.mark(
        range(rows - totals_rows(table, starts.values, counts.values), rows), TOTAL
    ):
        table.notes.append(f"Row {table.numbers[row]} is a row of totals; it was left out.")
    faults.overfull()
    for role, times in (("date", days), ("start", starts), ("calls", counts), ("staff", agents)):
        if times:
            faults.unreadable(times, role)
    faults.bad(negative(counts.values), calls, "calls", "cannot be negative")
    if agents:
        odd = (row for row, x in enumerate(agents.values) if x < 0 or x % 1)
        faults.bad(odd, agents.column, "staff", "must be a whole number of channels, 0 or more")
    if means:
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
    mean, ends = said.mean_service or next(iter(known), 1.0), -1e18
    result: list[list[Interval]] = []
    for begins, row in ordered:
        length = lengths[row] if lengths and isfinite(lengths[row]) else step
        if is_closed(calendar, start, row, ends, begins):
            result.append([])
        if means and unit and means.values[row] > 0:
            mean = means.values[row] * UNITS[unit]
        number = counts.values[row] * _share_of_rate(table, calls, said, length)
        name = start_name(
            calendar, begins, ordered[-1][0] // DAY > ordered[0][0] // DAY, ordered[0][0]
        )
        result[-1].append(
            Interval(name, length, number, mean, int(agents.values[row]) if agents else None)
        )
        ends = begins + length
    read_as: dict[str, str | float] = {"start": f"{start}, {starts.how}"}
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


def _calls_column(table: Table, said: Columns) -> Column:
    """Find the calls offered. Those answered leave out the very calls that too few staff lose."""
    found = named(table, said.calls, "calls") or only(
        table, usual(table.columns, "calls", ("number",)), "calls"
    )
    if found:
        return found
    answered = [c for c in table.columns if re.search("answered|handled", c.heading, re.IGNORECASE)]
    if answered:
        raise table.refusal(
            f"{answered[0]} counts the calls answered, and a plan needs those offered",
            f"If none were lost, give {answered[0].option('calls')}",
        )
    raise table.refusal("found no column of calls", "Name it with --calls-column")


def _handle_column(table: Table, free: list[Column], hints: Hints) -> Column:
    """Find the handle times."""
    # A "duration" that is the same in every row is likelier to be that of the interval.
    free = [
        c
        for c in free
        if len(set(c.sample)) > 1
        or not re.search("^(interval)?(duration|length)$", name_and_unit(c.heading)[0])
    ]
    lengths = usual(free, "service", ("number", "clock", "length"))
    whole = [c for c in free if re.search("aht|handl.*(time|dur)", name_and_unit(c.heading)[0])]
    found = named(table, hints.service_column, "service") or only(
        table, whole or lengths, "service"
    )
    if not found:
        raise table.refusal(
            "found no column of handle times",
            "Name it with --service-column, or give one for all, as in --mean-service 3min",
        )
    after_call = [
        c for c in free if re.search("acw|wrap|aftercall|hold", name_and_unit(c.heading)[0])
    ]
    if after_call and "talk" in found.heading.lower():
        table.notes.append(
            f"{found} leaves out {after_call[0]}, for which agents are needed too; --mean-service "
            "gives the whole."
        )
    return found


def _share_of_rate(table: Table, calls: Column, said: Columns, length: float) -> float:
    """Give the calls in an interval for each 1 in their column, which may be a rate."""
    heading = re.sub(r"[_()\[\]-]", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", calls.heading)).lower()
    heading = re.sub(r"half ?(an )?hour", "30 min", heading)
    per = re.search(r"(?:\bper\b|/) *(\d*) *([a-z]+)", heading)
    if per and per[2] in SIZES:
        return length / float(int(per[1] or 1) * SIZES[per[2]][0])
    doubtful = re.search(r"rate|lambda", heading) or (
        re.search(r"hour|\bhr?\b", heading) and length != HOUR
    )
    if doubtful and not said.calls and not (per and per[2] in ("interval", "period", "slot")):
        raise table.refusal(
            f"{table.where(calls, 0, 'calls')}: {calls} could be a rate or a count",
            "A rate's heading must say per what, as in `calls per hour`; for a count give "
            f"{calls.option('calls')}",
        )
    return 1.0
