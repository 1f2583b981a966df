"""Finds a forecast's calls and handle times, and tells counts from rates and means from totals."""

from __future__ import annotations

import re
from array import array
from math import nan
from statistics import fmean, pstdev

from ..units import HOUR, SIZES
from .headings import NOT_CALLS, ROLES, kind_of, name_and_unit, named, only, tier_of, unit_of, usual
from .sense import counts_up
from .service_column import note_other_work
from .table import Column, Hints, Table, Times, sum_option


def calls_column(table: Table, name: str | None) -> Column:
    """Find the calls offered. Those answered leave out the very calls that too few staff lose."""
    found = named(table, name, "calls") or only(
        table, usual(table.columns, "calls", ("number",)), "calls"
    )
    if found:
        return found
    if answered := answered_columns(table)[:1]:
        lost = _counts(table, "aban|lost|missed")
        raise table.refusal(
            f"{answered[0]} counts the calls answered, and a plan needs those offered",
            f"To add those lost, give {sum_option('calls', answered + lost)}"
            if lost
            else f"If none were lost, give {answered[0].option('calls')}",
        )
    others = [
        column
        for column in table.columns
        if kind_of(column) == "number"
        and all(tier_of(column.heading, role) is None for role in ROLES)
        and not (unit_of(column) or counts_up(column.sample))
    ]
    timed = any(kind_of(column) in ("clock", "stamp", "range") for column in table.columns)
    unlike = f"{NOT_CALLS}|min|sec|day|date|period|^no$"
    if timed and len(others) == 1 and not re.search(unlike, others[0].heading.lower()):
        return others[0]  # nothing else can be the calls
    raise table.refusal("found no column of calls", "Name it with --calls-column")


def answered_columns(table: Table) -> list[Column]:
    """List the columns that count the calls answered."""
    return _counts(table, "answered|handled|acd ?calls")


def _counts(table: Table, words: str) -> list[Column]:
    """List the columns of counts, and not of shares or times, that have some word."""
    return [
        column
        for column in table.columns
        if kind_of(column) == "number"
        and re.search(words, column.heading, re.IGNORECASE)
        and not re.search("%|percent|pct|rate|time|av|within|in \\d", column.heading, re.IGNORECASE)
    ]


def per_call(table: Table, times: Times, calls: Times) -> Times:
    """Divide handle times by their calls if they are totals: those rise and fall with the calls."""
    heading = times.column.heading.lower()
    if re.search("aht|av(g|e)|mean|per", heading):
        return times
    pairs = [(x, count) for x, count in zip(times.values, calls.values) if x > 0 and count > 0]
    says_total = re.search("total|sum", heading)
    if says_total and len({count for _, count in pairs}) < 3:
        raise table.refusal(
            f"{table.where(times.column, 0, 'handle time')}: could be for one call or for all",
            "Give the mean of one call with --mean-service",
        )
    if len(pairs) < (3 if says_total else 6):
        return times
    as_means, as_totals = _spread([x for x, _ in pairs]), _spread([x / n for x, n in pairs])
    if as_totals >= as_means / (1 if says_total else 3):
        return times
    values = (x / count if count > 0 else nan for x, count in zip(times.values, calls.values))
    return times._replace(
        values=array("d", values), how=f"{times.how}; totals, so divided by {calls.column}"
    )


def _spread(values: list[float]) -> float:
    """Give the standard deviation over the mean."""
    return pstdev(values) / fmean(values)


def handle_column(table: Table, free: list[Column], hints: Hints) -> Column:
    """Find the handle times."""
    # A "duration" that is the same in every row is likelier to be that of the interval.
    free = [
        c
        for c in free
        if len(set(c.sample)) > 1
        or not re.search("^(interval)?(duration|length)$", name_and_unit(c.heading)[0])
    ]
    lengths = usual(free, "service", ("number", "clock", "length"))
    whole = [
        c for c in free if re.search("aht|handl(.*time|.*dur|e$)", name_and_unit(c.heading)[0])
    ]
    whole = [c for c in whole if not re.search("total|sum", c.heading, re.IGNORECASE)] or whole
    found = named(table, hints.service_column, "service") or only(
        table, whole or lengths, "service"
    )
    if not found:
        raise table.refusal(
            "found no column of handle times",
            "Name it with --service-column, or give one for all, as in --mean-service 3min",
        )
    note_other_work(table, found)
    return found


def share_of_rate(table: Table, calls: Column, is_named: bool, length: float) -> float:
    """Give the calls in an interval for each 1 in their column, which may be a rate."""
    heading = re.sub(r"[_()\[\]-]", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", calls.heading)).lower()
    heading = re.sub(r"half ?(an )?hour", "30 min", heading)
    per = re.search(r"(?:\bper\b|/) *(\d*) *([a-z]+)", heading)
    if per and per[2] in SIZES:
        return length / float(int(per[1] or 1) * SIZES[per[2]][0])
    doubtful = re.search(r"rate|lambda", heading) or (
        re.search(r"hour|\bhr?\b", heading) and length != HOUR
    )
    if doubtful and not is_named and not (per and per[2] in ("interval", "period", "slot")):
        raise table.refusal(
            f"{table.where(calls, 0, 'calls')}: {calls} could be a rate or a count",
            "A rate's heading must say per what, as in `calls per hour`; for a count give "
            f"{calls.option('calls')}",
        )
    return 1.0
