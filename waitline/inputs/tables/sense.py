"""Holds a reading of a log against common sense."""

from __future__ import annotations

import re
from array import array
from collections import Counter
from collections.abc import Sequence
from itertools import islice, repeat
from math import fsum, isclose, isfinite
from operator import mod
from statistics import median

from ..text import plain
from ..units import DAY, HOUR
from .headings import kind_of, name_and_unit, tier_of, usual
from .table import LAST_ROWS, SAMPLE, Column, Hints, Table, Times

TOTALS = re.compile(r"(grand )?(totals?|sum|average|avg|mean):?", re.IGNORECASE)


def forecast_signs(table: Table, hints: Hints) -> tuple[Column, Column] | None:
    """Find times in equal steps beside a count: the marks of a forecast, which is no log."""
    times = stepped_column(table)
    numbers = [
        c
        for c in table.columns
        if kind_of(c) == "number" and c is not times and not counts_up(c.sample)
    ]
    counts = usual(numbers, "calls", ("number",))
    if not counts and any(
        re.search("^aht|^av", name_and_unit(c.heading)[0]) for c in table.columns
    ):
        counts = [
            c for c in numbers if all(tier_of(c.heading, x) is None for x in ("service", "wait"))
        ]
    if not (times and counts):
        return None
    surely = tier_of(counts[0].heading, "calls") in (0, 1)
    insisted = hints.arrival_column and hints.service_column
    return (times, counts[0]) if surely or (len(times.sample) > 2 and not insisted) else None


def stepped_column(table: Table) -> Column | None:
    """Find a column of times that go in equal steps of round minutes, or of ranges of time."""
    for column in sorted(table.columns, key=lambda column: kind_of(column) == "number"):
        kind = kind_of(column)
        if kind == "range":
            return column
        if kind == "number" and re.search(
            "interval|period|hour|time|start|slot", column.heading, re.IGNORECASE
        ):
            numbers = [int(text) for text in column.sample if re.fullmatch("[0-9]{1,4}", text)]
            minutes = [x // 100 * 60 + x % 100 if max(numbers) > 100 else 60 * x for x in numbers]
        elif kind in ("clock", "stamp"):
            clocks = (
                re.search(r"(?<![\d.:])(\d\d?)[:.](\d\d)(?![.\d]|:(?!00))", x)
                for x in column.sample
            )
            minutes = [60 * int(x[1]) + int(x[2]) for x in clocks if x]
        else:
            continue
        for step, count in Counter((b - a) % 720 for a, b in zip(minutes, minutes[1:])).most_common(
            1
        ):
            even = step in (5, 10, 15, 20, 30, 60, 120) and count >= 0.7 * (len(column.sample) - 1)
            if even and tier_of(column.heading, "service") is None:
                return column
    return None


def counts_up(texts: Sequence[str]) -> bool:
    """Say whether cells count up by one, as an id does."""
    numbers = [int(text) for text in texts if text.isascii() and text.isdigit()]
    return len(numbers) > 2 and all(b == a + 1 for a, b in zip(numbers, numbers[1:]))


def closing_rows(table: Table, arrivals: Sequence[float], services: Sequence[float]) -> range:
    """Find the last rows that are totals or a footer, and note each.

    The word "average" alone is not enough: it may be a customer's rating.
    """
    last = len(arrivals) - 1
    for row in reversed(table.rows[-LAST_ROWS:]):
        cells = [cell for cell in map(plain, row) if cell]
        timeless = not isfinite(arrivals[last])
        totals = any(map(TOTALS.fullmatch, cells)) and (
            timeless
            or re.fullmatch("(grand )?(totals?|sum):?", cells[0], re.IGNORECASE)
            or (_sums_up(arrivals, last) and _sums_up(services, last))
        )
        footer = timeless and len(cells) == 1 and re.search(r"[A-Za-z]{4}:? | rows?\b", cells[0])
        if not (totals or footer):
            break
        kind = "a row of totals" if totals else "a footer"
        table.notes.append(f"Row {table.numbers[last]} is {kind}; it was left out.")
        last -= 1
    return range(last + 1, len(arrivals))


def _sums_up(values: Sequence[float], last: int) -> bool:
    """Say whether a value is the sum or the mean of those above it, or of all but their total."""
    for count in (last, last - 1):
        total = fsum(filter(isfinite, islice(values, max(0, count))))
        if count > 1 and any(
            isclose(values[last], x, rel_tol=0.01) for x in (total, total / count)
        ):
            return True
    return False


def note_oddities(table: Table) -> None:
    """Say so if the first rows hold some that may be no customers: outgoing calls, or copies."""
    rows = list(zip(*(column.sample for column in table.columns)))
    among = f"of the {'first ' if len(rows) == SAMPLE else ''}{len(rows):,} rows"
    for column in table.columns:
        out = sum(text.lower() in ("outbound", "outgoing") for text in column.sample)
        if 0 < out < len(rows):
            table.notes.append(
                f"{column} marks {out:,} {among} as outgoing. They keep a channel busy, and were "
                "replayed as customers like the rest."
            )
    copies = len(rows) - len(set(rows))
    ids = [
        c for c in table.columns if re.fullmatch("(call|ticket)?id", name_and_unit(c.heading)[0])
    ]
    if copies and ids:
        table.notes.append(
            f"{copies:,} {among} repeat another in every cell, {ids[0]} too. Each was replayed as "
            "a customer."
        )


def are_points(durations: Times, arrivals: Times, gaps: bool) -> bool:
    """Say whether "durations" are points in time: each just after its arrival, or ever rising."""
    pairs = [
        (a, d) for a, d in zip(arrivals.values[:2000], durations.values) if isfinite(a + d) and d
    ]
    halves = [x.lower() for x in durations.column.sample[:9] if re.search("(?i)[ap]m", x)]
    # A spreadsheet may show a length of 7 minutes as 12:07:00 AM.
    by_day = any(a % DAY >= HOUR for a, _ in pairs)
    lengths = by_day and all(re.search(r"\b12:\d\d:\d\d ?am", x) for x in halves)
    if kind_of(durations.column) == "stamp" or (halves and not lengths):
        return True
    if gaps or len(pairs) < 2:
        return False
    if durations.form == "length" and arrivals.form in ("clock", "dated"):
        near = [0 <= (d - a) % (DAY / 2) < 3 * HOUR and d >= HOUR for a, d in pairs]
        return sum(near) >= 0.85 * len(pairs) and median(a % DAY for a, _ in pairs) >= HOUR
    values = [d for _, d in sorted(pairs)]
    rises = sum(b > a for a, b in zip(values, values[1:]))
    only_rises = values == sorted(values) and rises >= 0.7 * len(values)
    third = len(values) // 3
    drifts = third >= 3 and min(values[-third:]) > max(values[:third])
    beyond = durations.form == arrivals.form == "number" and all(d >= a for a, d in pairs)
    return (only_rises and len(values) >= (6 if beyond else 10)) or (beyond and drifts)


def placeholders(arrivals: Times) -> list[int]:
    """List the rows whose arrival is a zero that stands for "none", and not for a time."""
    dated = arrivals.form == "dated"
    clock = array("d", map(mod, arrivals.values, repeat(DAY))) if dated else arrivals.values
    count = clock.count(0.0)
    others = sorted({x for x in islice(clock, 20_000) if x > 0})
    if not count or len(others) < 3:
        return []
    step = median(b - a for a, b in zip(others, others[1:]))
    leading = all(x == 0 for x in islice(clock, count))
    apart = others[0] > max(20 * step, 3 * HOUR if arrivals.form != "number" else 0)
    if arrivals.form == "number":
        suspect = apart and count > 2 and not leading
    else:
        crowded = count > 20 + 20 * len(clock) / len(others) and not leading
        suspect = crowded or (
            apart
            and (count > 1 or not leading)
            and (not dated or others[-1] < DAY - HOUR or count > 2)
        )
    period = DAY if dated else float("inf")
    return [i for i, x in enumerate(arrivals.values) if x % period == 0] if suspect else []
