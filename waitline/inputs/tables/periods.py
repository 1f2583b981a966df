"""Reads when a forecast's intervals begin, how long they last and where the centre closes."""

from __future__ import annotations

import re
from array import array
from datetime import date
from math import isfinite, nan

from ..text import plain
from ..units import DAY, HOUR, UNITS
from .days import after, on_days, read_days, with_afternoons
from .headings import hour_and_minute, kind_of, named, only, tier_of, unit_of
from .instants import Calendar, fits
from .points import read_points
from .table import Column, Hints, Table, Times

RANGE = re.compile(
    r"(.*?\d(?::\d\d)?) ?([ap]m)? ?(?:-|\u2013|to) ?(\d\d?(?:[:.]?\d\d(?::\d\d)?)?) ?([ap]m)?",
    re.IGNORECASE,
)


def time_columns(table: Table, free: list[Column], hints: Hints) -> tuple[Column, Column | None]:
    """Find the intervals' starts, and their ends if those have a column. Ends alone are both."""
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
    start = named(table, hints.start_column or hints.arrival_column, "start")
    if not (start or others) and len(ends) == 1:
        return ends[0], ends[0]
    start = (
        start
        or (None if others else hour_and_minute(free))
        or only(table, [c for c in others if c in about_time] or others or numbered, "start")
    )
    if not start:
        raise table.refusal(
            "found no column of the intervals' starts", "Name it with --start-column"
        )
    return start, named(table, hints.end_column, "end") or next(
        (c for c in ends if c is not start), None
    )


def read_starts(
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
    elif (
        plain_number
        and not hours
        and all(re.fullmatch(r"\d\d?[.,][0134][05]", x) for x in first.sample)
    ):
        starts = calendar.formatted(first, "%H.%M")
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
        start, end = (re.sub(r"^(\d\d?)$", r"\1:00", x) for x in (start, end))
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


def is_closed(calendar: Calendar, column: Column, row: int, ends: float, begins: float) -> bool:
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


def start_name(calendar: Calendar, time: float, several_days: bool, first: float) -> str:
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
