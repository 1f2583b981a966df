"""Compares columns by their first cells, roughly, before any is read in earnest."""

from __future__ import annotations

import re
from bisect import bisect_left
from math import fsum, isfinite, nan

from ..units import DAY, HOUR, UNITS
from .headings import kind_of, unit_of
from .table import Column

CLOCK = re.compile(r"(?<![\d.])(\d\d?)[:.](\d\d)(?:[:.](\d\d))?(?:\.\d+)? ?([ap])?(?![\d./])", re.I)
ZONE = re.compile(r"[+-]\d\d:\d\d$")
SIZES = {**UNITS, "milliseconds": 0.001}


def lengths(column: Column) -> list[float]:
    """Give a column's first cells as lengths: in seconds if it says how, and NaN for a bad one."""
    size = SIZES.get(unit_of(column) or "", 1) if kind_of(column) == "number" else 1
    return [
        size * fsum(float(part) * 60**place for place, part in enumerate(text.split(":")[::-1]))
        if re.fullmatch(r"([0-9]{1,9}:){0,2}[0-9]{1,15}(\.[0-9]+)?", text)
        else nan
        for text in column.sample
    ]


def total(column: Column) -> float:
    """Add up a column's first cells."""
    return fsum(filter(isfinite, lengths(column)))


def _points(column: Column) -> list[float]:
    """Give a column's first cells as numbers, or as seconds since midnight."""
    if kind_of(column) == "number":
        return lengths(column)
    points = []
    for text in column.sample:
        clocks = CLOCK.findall(ZONE.sub("", text))
        hour, minute, second, half = clocks[-1] if clocks else ("nan", "", "", "")
        hours = float(hour) % 12 + (12 if half in "pP" else 0) if half else float(hour)
        points.append(HOUR * hours + 60 * int(minute or 0) + int(second or 0))
    return points


def comes_before(first: Column, second: Column) -> bool:
    """Say whether one column's times are, row by row, at or shortly before another's."""
    numbers = kind_of(first) == "number"
    if numbers != (kind_of(second) == "number"):
        return False
    spans = [b - a for a, b in zip(_points(first), _points(second)) if isfinite(a + b) and b]
    good = [span >= 0 if numbers else span % DAY < 6 * HOUR for span in spans]
    return any(spans) and sum(good) >= 0.97 * len(good)


def is_span(length: Column, first: Column, second: Column) -> bool:
    """Say whether a column's lengths are the times from one column to another."""
    rows = zip(lengths(length), _points(first), _points(second))
    gaps = [abs((b - a) % DAY - x) / max(x, 1) for x, a, b in rows if isfinite(x + a + b)]
    return bool(gaps) and sum(gap < 0.02 for gap in gaps) >= 0.97 * len(gaps)


def in_order(columns: list[Column]) -> list[Column]:
    """Sort columns of times from the earliest, or give none if the rows show no one order."""
    ordered = sorted(columns, key=lambda c: sum(comes_before(other, c) for other in columns))
    return ordered if all(map(comes_before, ordered, ordered[1:])) else []


def includes(whole: Column, part: Column, by_heading: bool) -> bool:
    """Say whether one length holds another: it is never the shorter, and not by chance."""
    if len({kind_of(c) == "number" and not unit_of(c) for c in (whole, part)}) > 1:
        return False  # only one has a unit
    pairs = [(x, y) for x, y in zip(lengths(whole), lengths(part)) if x > 0 and y >= 0]
    if not pairs or any(x < y for x, y in pairs):
        return False
    wholes = sorted(x for x, _ in pairs)
    by_chance = sum(bisect_left(wholes, y) for _, y in pairs) / len(pairs)  # rows that would be
    return by_heading or by_chance >= 7
