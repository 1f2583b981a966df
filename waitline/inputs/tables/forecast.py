"""Reads a forecast: a row per interval, with its start, its calls and perhaps a handle time."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from datetime import date
from math import isfinite, nan
from typing import NamedTuple

from ...errors import InputError
from ..text import plain
from ..units import DAY, HOUR, SIZES, UNITS
from .days import across_days, after, date_column, on_days, read_days, with_afternoons
from .durations import decimal_marks, read_durations, read_numbers
from .faults import BAD, TOTAL, Faults, negative
from .headings import kind_of, name_and_unit, named, only, tier_of, unit_of, usual
from .instants import Calendar, fits
from .points import read_points
from .scales import UNIT_CURE
from .sense import forecast_signs, totals_rows
from .table import Column, Hints, Table, Times

USUAL_STEP = 1800.0
RANGE = re.compile(
    r"(.*?\d\d(?::\d\d)?) ?([ap]m)? ?(?:-|\u2013|to) ?(\d{1,2}[:.]?\d\d(?::\d\d)?) ?([ap]m)?",
    re.IGNORECASE,
)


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
    start, end = _time_columns(table, [column for column in free if column is not handle], hints)
    day = date_column(table, hints.date_column)
    table.load([calls, staff, handle, start, end, day])
    calendar = Calendar(table, hints, decimal_marks(filter(None, (calls, handle)), table.delimiter))
    faults = Faults(table)
    starts, lengths, days = _starts(calendar, start, end, None if day is start else day, said.step)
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
        if _is_closed(calendar, start, row, ends, begins):
            result.append([])
        if means and unit and means.values[row] > 0:
            mean = means.values[row] * UNITS[unit]
        number = counts.values[row] * _share_of_rate(table, calls, said, length)
        name = _name(calendar, begins, ordered[-1][0] // DAY > ordered[0][0] // DAY, ordered[0][0])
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
    return found


def _time_columns(table: Table, free: list[Column], hints: Hints) -> tuple[Column, Column | None]:
    """Find the intervals' starts, and their ends if those have a column."""
    timed = [c for c in free if kind_of(c) in ("range", "clock", "stamp")]
    ends = [c for c in timed if tier_of(c.heading, "end") is not None or c.heading.lower() == "to"]
    others = [
        c
        for c in timed
        if c not in ends and all(tier_of(c.heading, x) is None for x in ("service", "wait"))
    ]
    about_time = [
        c
        for c in free
        if re.search("interval|period|slot|hour|start|from|^time|minute", c.heading, re.IGNORECASE)
    ]
    numbered = [c for c in about_time if kind_of(c) == "number" or hints.time_format]
    start = named(table, hints.start_column or hints.arrival_column, "start") or only(
        table, [c for c in others if c in about_time] or others or numbered, "start"
    )
    if not start:
        raise table.refusal(
            "found no column of the intervals' starts", "Name it with --start-column"
        )
    return start, named(table, hints.end_column, "end") or next(
        (c for c in ends if c is not start), None
    )


def _starts(
    calendar: Calendar, start: Column, end: Column | None, day: Column | None, step: float | None
) -> tuple[Times, list[float], Times | None]:
    """Give the starts in seconds, the lengths if the file has them, and the days."""
    first = start
    if kind_of(start) == "range":
        first, end = _halves(start)
    plain_number = kind_of(first) == "number" and not (unit_of(first) or calendar.hints.time_format)
    hours = plain_number and re.search("hour", first.heading, re.IGNORECASE)
    if (
        plain_number
        and not hours
        and fits("%H%M", first)
        and any(len(x) > 2 for x in first.sample)
        and "60" not in first.sample
    ):
        starts = calendar.formatted(first, "%H%M")
    else:
        starts = read_points(calendar, first, "arrival", bool(day))
    if starts.form == "number":
        size = (
            HOUR
            if hours
            else UNITS.get(starts.unit or "") or step or UNITS.get(calendar.hints.unit or "")
        )
        if not size:
            raise calendar.table.refusal(
                f"{calendar.table.where(start, 0, 'start')}: not a time of day",
                "If these number the intervals, give their length with --step, as in --step 30min",
            )
        origin = 0 if hours or starts.unit else next(filter(isfinite, starts.values), 0)
        starts = starts._replace(
            values=array("d", ((x - origin) * size for x in starts.values)),
            form="clock",
            unit="seconds",
        )
    lengths = []
    if end:
        spans = after(
            starts.values, read_points(calendar, end, "end"), half_day=not calendar.says_half
        )
        # 08:00-08:29 and 08:29:59 mean up to half past.
        lengths = [
            (x + 60 if x % 300 == 240 else x + 1 if x % 60 == 59 else x) if x > 0 else nan
            for x in spans
        ]
    starts = with_afternoons(calendar, starts)._replace(column=start)
    days = read_days(calendar, day) if day and starts.form != "dated" else None
    return on_days(starts, days) if days else starts, lengths, days


def _halves(column: Column) -> tuple[Column, Column]:
    """Split a column of ranges, such as 08:00-08:15, into starts and ends."""
    starts, ends = [], []
    for text in map(plain, "\n".join(column.texts()).split("\n")):
        match = RANGE.fullmatch(text)
        start, own_half, end, half = match.groups("") if match else (text, "", "", "")
        start, end = (re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", x) for x in (start, end))
        if half and not own_half:  # 11:30-12:00 PM begins in the morning
            turns = end.startswith("12") and not start.startswith("12")
            own_half = {"a": "pm", "p": "am"}[half[0].lower()] if turns else half
        starts.append(f"{start} {own_half}".strip())
        ends.append(f"{end} {half}".strip())
    halves = (
        Column(column.place, column.heading, starts),
        Column(column.place, column.heading, ends),
    )
    for half_column in halves:
        half_column.extend(half_column.sample)
    return halves


def _is_closed(calendar: Calendar, column: Column, row: int, ends: float, begins: float) -> bool:
    """Say whether the centre was closed before a row. Refuse an overlap, or a gap within a day."""
    table, gap = calendar.table, begins - ends
    if gap < -1e-6:
        raise table.refusal(
            f"{table.where(column, row, 'start')}: it overlaps the interval before by "
            f"{-gap / 60:g} minutes",
            "A forecast has one row for each interval; if they are shorter give --step, and if "
            "they are on different days --date-column",
        )
    overnight = gap >= 2 * HOUR and (ends - 1) // DAY < begins // DAY
    if gap > 1e-6 and not (overnight or gap >= 8 * HOUR or calendar.hints.skip_bad_rows):
        raise table.refusal(
            f"{table.where(column, row, 'start')}: there is a gap of {gap / 60:g} minutes before "
            "it",
            "If the centre is closed then, go on with --skip-bad-rows",
        )
    return gap > 1e-6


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


def _name(calendar: Calendar, time: float, several_days: bool, first: float) -> str:
    """Write an interval's start."""
    if calendar.first_day:
        return f"{date.fromordinal(calendar.first_day + int(time // DAY))} {clock_time(time)}"
    return (
        f"day {time // DAY - first // DAY + 1:.0f} {clock_time(time)}"
        if several_days
        else clock_time(time)
    )


def clock_time(seconds: float) -> str:
    """Write a time of day."""
    minutes, rest = divmod(round(seconds) % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")
