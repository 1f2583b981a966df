"""Finds the column of a log's arrivals, by its heading, its place or the order of the times."""

from __future__ import annotations

import re

from .comparing import in_order
from .headings import (
    LENGTHS,
    POINTS,
    hour_and_minute,
    kind_of,
    name_and_unit,
    only,
    tier_of,
    usual,
)
from .table import Column, Hints, Table


def arrival_column(table: Table, free: list[Column], hints: Hints) -> Column | None:
    """Find the arrivals: times, or the gaps between them, or failing those the first start."""
    kinds = (*POINTS, "range", *(("text", "date") if hints.time_format else ()))
    free = [
        c for c in free if tier_of(c.heading, "end") is None or tier_of(c.heading, "arrival") == 0
    ]
    # "Date" holds the arrivals only if it has their times too.
    times = usual(
        [
            c
            for c in free
            if name_and_unit(c.heading)[0] != "date" or kind_of(c) in ("stamp", "text")
        ],
        "arrival",
        kinds,
    )
    # A number beside a time of the same name is only derived from it, as its hour is.
    times = [c for c in times if kind_of(c) != "number"] or times
    starts = [c for c in free if tier_of(c.heading, "start") == 1 and kind_of(c) in kinds]
    clock = hour_and_minute(free)
    if clock and {column.place for column in times or starts} <= set(clock.joins):
        return clock
    if times and tier_of(times[0].heading, "arrival") == 0:
        return only(table, times, "arrival")
    if times and tier_of(times[0].heading, "arrival") != 1:
        times = _earliest(free, times[0]) or times
    stamps = [
        c
        for c in free
        if kind_of(c) in ("clock", "stamp")
        and all(tier_of(c.heading, role) is None for role in ("service", "wait"))
    ]
    found = (
        usual(free, "gap", LENGTHS)
        or times
        or starts
        or usual(free, "start", kinds)
        or (stamps if len(stamps) == 1 else [])
    )
    return only(table, found or usual(free, "arrival", ("text", "blank")), "arrival")


def _earliest(free: list[Column], like: Column) -> list[Column]:
    """Among times with vague headings, such as "ticket time" and "call time", list the first."""
    vague = [
        column
        for column in free
        if tier_of(column.heading, "arrival") in (2, 3)
        and kind_of(column) == kind_of(like)
        and not re.search("sched|appoint|book|shift|login", column.heading, re.IGNORECASE)
        and len(set(column.sample)) >= 0.8 * len(set(like.sample))  # and not just its hour
    ]
    return in_order(vague[:5])[:1]


def by_place(
    table: Table,
    date: Column | None,
    arrival: Column | None,
    service: Column | None,
    end: Column | None,
) -> tuple[Column | None, Column | None]:
    """With no header, two columns are the arrival and the service. More would be a guess."""
    filled = [c for c in table.columns if c is not date and (kind_of(c) != "blank" or c.place < 2)]
    if arrival and (service or end):
        return arrival, service
    if len(filled) != 2:
        raise table.refusal(
            "there is no header to say which column is which",
            options_by_order(table)
            or "Give their numbers, as in --arrival-column 1 --service-column 2",
        )
    arrival = arrival or next(column for column in filled if column not in (service, end))
    return arrival, None if end else service or next(c for c in filled if c is not arrival)


def options_by_order(table: Table) -> str | None:
    """Suggest the options for three columns of times that follow each other in every row."""
    times = in_order([c for c in table.columns if kind_of(c) in ("clock", "stamp")][:4])
    if len(times) != 3:
        return None
    options = map(Column.option, times, ("arrival", "start", "end"))
    return f"If its three times are the arrival, the start and the end, give {' '.join(options)}"
