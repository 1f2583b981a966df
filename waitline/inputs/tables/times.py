"""Reads a log's column of numbers or h:mm:ss durations."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...errors import InputError, quoted
from ..numbers import EITHER, decimal

SIMPLE = re.compile(r"[0-9]{1,15}(?:\.([0-9]{0,2}|[0-9]{4,30}))?")  # most cells, read quickly
HMS = r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9])(?:[.,]([0-9]{1,9}))?)?"


class Cells(NamedTuple):
    """A column's text, and what is needed to point at one cell of it."""

    path: str
    name: str
    texts: Sequence[str]
    rows: Sequence[int]

    def where(self, index: int) -> str:
        """Name a cell."""
        return f"{self.path}, row {self.rows[index]}: {self.name} {quoted(self.texts[index])}"

    def read(self, cell: Callable[[str], tuple[float, int]], in_seconds: bool) -> Times:
        """Apply a reader, which gives a value and its number of decimals, to every cell."""
        values, most = array("d"), 0
        try:
            for text in self.texts:
                if not text:
                    raise ValueError("the cell is empty; fill it in or delete the row")
                value, decimals = cell(text)
                values.append(value)
                most = max(most, decimals)
        except ValueError as error:
            raise InputError(f"{self.where(len(values))}: {error}") from None
        return Times(values, most, in_seconds)


class Times(NamedTuple):
    """A column's values, and the most decimals that any was written with."""

    values: array[float]
    decimals: int
    in_seconds: bool  # written as times, so the unit is known


def decimal_mark(columns: Sequence[Cells], delimiter: str) -> tuple[str | None, str | None]:
    """Work out from the other cells what 1.500 and 1,500 mean here: (decimal mark, group)."""
    marks, bare, doubtful = set(), False, set()
    for cells in columns:
        for text in cells.texts if ":" not in cells.texts[0] else ():
            last = max(text.rfind("."), text.rfind(","))
            if last < 0:
                bare = True
            elif EITHER.fullmatch(text):
                doubtful.add(text[last])
            elif text.count(text[last]) == 1:
                marks.add(text[last])
    if len(marks) == 1:
        return (".", ",") if marks == {"."} else (",", ".")
    if delimiter == ";" and not marks:  # a spreadsheet uses semicolons when commas are decimal
        return ("," if "," in doubtful or bare else "."), None
    return ".", None


def read_durations(cells: Cells, marks: tuple[str | None, str | None]) -> Times:
    """Read lengths of time: all numbers or all h:mm:ss, and none negative."""

    def hms(text: str) -> tuple[float, int]:
        match = re.fullmatch(HMS, text)
        if text.startswith("-"):
            raise ValueError("a duration cannot be negative")
        if not match:
            raise ValueError("not h:mm:ss, as the first row is")
        if not match[3]:
            raise ValueError("could be hours:minutes or minutes:seconds; write h:mm:ss")
        return seconds_of(*match.groups())

    if ":" in cells.texts[0]:
        return cells.read(hms, in_seconds=True)
    times = read_numbers(cells, marks)
    if min(times.values) < 0:
        first = next(index for index, value in enumerate(times.values) if value < 0)
        raise InputError(f"{cells.where(first)}: a duration cannot be negative")
    return times


def read_numbers(cells: Cells, marks: tuple[str | None, str | None]) -> Times:
    """Read a column of numbers."""

    def number(text: str) -> tuple[float, int]:
        if simple := SIMPLE.fullmatch(text):
            return float(text), len(simple[1] or "")
        if not re.fullmatch(r"[0-9.,eE _'+-]*[0-9][.,]?", text):
            raise ValueError("not a number such as 2 or 0.5; a column holds one kind of time")
        value = decimal(text, *marks)
        if abs(value) > 1e18:
            raise ValueError("too large; the most is 1e18")
        return float(value), max(0, -int(value.as_tuple().exponent))

    return cells.read(number, in_seconds=False)


def seconds_of(
    hours: str, minutes: str, seconds: str | None, fraction: str | None, half: str | None = None
) -> tuple[float, int]:
    """Add up the parts of a time, where `half` is the a or p of am or pm."""
    hour = int(hours)
    if half:
        if not 1 <= hour <= 12:
            raise ValueError("with am or pm the hour must be from 1 to 12")
        hour = hour % 12 + (12 if half in "pP" else 0)
    whole = 3600 * hour + 60 * int(minutes) + int(seconds or 0)
    return (whole + float("." + fraction), len(fraction)) if fraction else (whole, 0)
