"""Reads a column of numbers, or of lengths of time."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable
from functools import partial
from itertools import repeat
from operator import add, mul, truediv

from ...errors import InputError
from ..numbers import EITHER, decimal
from ..text import plain
from ..units import DAY, UNITS
from .dates import NO_DATE
from .faults import blank
from .headings import kind_of, unit_of
from .table import Column, Hints, Memo, Table, Times

Marks = tuple["str | None", "str | None"]  # the decimal mark, and that between thousands
HMS = r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?(?:[.,]([0-9]{1,9}))?"
PART = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?([dhms])[a-z]*")


def decimal_marks(columns: Iterable[Column], delimiter: str) -> Marks:
    """Work out from the other cells what 1.500 and 1,500 mean here."""
    columns = [column for column in columns if kind_of(column) == "number"]
    if delimiter != ";" and not any("," in text for c in columns for text in c.texts()):
        return ".", None
    marks, bare, doubtful = set(), False, set()
    for chunk in (text for column in columns for text in column.texts()):
        for text in filter(None, map(plain, set(chunk.split("\n")))):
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


def _number(marks: Marks, text: str) -> tuple[float, int]:
    """Read a number."""
    if not re.fullmatch(r"[0-9.,eE _'+-]*[0-9][.,]?", text):
        raise ValueError("not a number such as 2 or 0.5, as the others are")
    value = decimal(text, *marks)
    if abs(value) > 1e18:
        raise ValueError("too large; the most is 1e18")
    return float(value), max(0, -int(value.as_tuple().exponent))


def read_numbers(column: Column, marks: Marks) -> Times:
    """Read a column of numbers."""
    if column.addends:
        return _added(column, [read_numbers(part, marks) for part in column.addends])
    values, memo, mark = array("d"), Memo(partial(_number, marks)), marks[0] or "."
    simple = re.compile(rf"(?:[0-9]{{1,15}}(?:[{mark}][0-9]{{1,30}})?\n)*")  # read all at once
    for text in column.texts():
        if simple.fullmatch(text + "\n"):
            values.extend(map(float, text.replace(mark, ".").split("\n")))
            while re.search(rf"[{mark}][0-9]{{{memo.decimals + 1}}}", text):
                memo.decimals += 1
        else:
            values.extend(map(memo.__getitem__, text.split("\n")))
    unit = unit_of(column)
    if unit == "milliseconds":
        seconds = array("d", map(truediv, values, repeat(1000)))
        return Times(column, seconds, memo.decimals + 3, "length", "milliseconds", memo.reader)
    return Times(column, values, memo.decimals, "number", unit or "numbers", memo.reader, unit)


def _added(column: Column, parts: list[Times]) -> Times:
    """Add columns up, in seconds if their units differ. After the first, a blank cell is 0."""
    first, alike = parts[0], len({part.unit for part in parts}) == 1
    if not (alike or all(part.unit for part in parts)):
        raise InputError(f"{column} cannot be added up: only some of those columns have a unit")
    values = array("d", [0]) * len(first.values)
    for part in parts:
        size = 1 if alike else UNITS[part.unit or ""]
        blanks = () if part is first else blank(part)
        for row in blanks:
            part.values[row] = 0
        values = array("d", map(add, values, map(mul, part.values, repeat(size))))
    whole = first._replace(column=column, values=values, decimals=max(x.decimals for x in parts))
    return whole if alike else whole._replace(form="length", how="added up", unit="seconds")


def from_days(times: Times, form: str, how: str) -> Times:
    """Turn a spreadsheet's days into whole seconds."""
    seconds = map(mul, times.values, repeat(DAY))
    values = array("d", (round(x, 0) for x in seconds))
    return Times(times.column, values, 0, form, how, times.reader)


def are_day_fractions(times: Times) -> bool:
    """Say whether numbers are whole seconds written as fractions of a day, as Excel saves them."""
    sample = {x for x in times.values[:200] if x == x}
    whole = all(0 <= x < 1 and abs(x * DAY - round(x * DAY)) < 0.006 for x in sample)
    return whole and len(sample) > 2 and times.decimals >= 7 and not times.unit


def read_durations(table: Table, column: Column, marks: Marks, hints: Hints) -> Times:
    """Read lengths of time: numbers, h:mm:ss, or with their units as in 3m 20s."""
    if column.addends:
        return _added(column, [read_durations(table, x, marks, hints) for x in column.addends])
    if kind_of(column) == "number" and re.search(r"\b(m+\.ss|h+\.mm)\b", column.heading, re.I):
        dotted = partial(_dotted, format_in(column.heading))
        return Times(column, *column.read(dotted), "length", "as its heading says", dotted)
    if kind_of(column) not in ("clock", "length") and not (
        kind_of(column) == "text" and ":" in "".join(column.sample)
    ):
        times = read_numbers(column, marks)
        return (
            from_days(times, "length", "fractions of a day") if are_day_fractions(times) else times
        )
    short = hints.duration_format or format_in(column.heading)
    parts = {text.count(":") for text in column.sample if re.fullmatch(HMS, text)}
    if not short and parts == {1} and all("." in x for x in column.sample if ":" in x):
        short = "m:ss"  # only seconds have tenths, as in 07:32.0
    if not short and parts == {1}:
        index = next(i for i, text in enumerate(column.sample) if re.fullmatch(HMS, text))
        raise table.refusal(
            f"{table.where(column, index, 'duration')}: could be hours:minutes or minutes:seconds",
            "Say which with --duration-format h:mm or --duration-format m:ss",
        )
    reader = partial(_length, short)
    how = "with units" if kind_of(column) == "length" else short if parts == {1} else "h:mm:ss"
    return Times(column, *column.read(reader), "length", how or "", reader)


def format_in(heading: str) -> str | None:
    """Give what a heading says that 4:30 means."""
    if re.search(r"(?<![a-z:.])(m+|min\w*)[:.](s+|sec\w*)\b", heading, re.IGNORECASE):
        return "m:ss"
    return "h:mm" if re.search(r"\bh+[:.]m+\b(?![:.]s)", heading, re.IGNORECASE) else None


def two_decimals(text: str) -> str:
    """Write 4.3 as 4.30: as a number, a dotted time may have lost its last 0."""
    first, _, second = text.replace(",", ".").partition(".")
    return f"{first}.{second:0<2}"


def _dotted(short: str | None, text: str) -> tuple[float, int]:
    """Read 4.30 as 4:30."""
    return _length(short, two_decimals(text).replace(".", ":", 1))


def _length(short: str | None, text: str) -> tuple[float, int]:
    """Read one length of time, in seconds. `short` is what it means with one colon."""
    if text.startswith("-"):
        raise ValueError("a duration cannot be negative")
    text = re.sub(f"^{NO_DATE}", "", text)
    text = re.sub(r"(?i)^12(:\d\d:\d\d) ?am$", r"0\1", text)  # a length shown as a time of day
    text = re.sub(r"""^(\d+)' ?(\d+)(''|")$""", r"\1m \2s", text)
    text = re.sub(r"^p|(?<![a-z])t|(?<=^p)t|(?<=d)t|,(?= )", "", text.lower())  # as in PT3M20S
    seconds, decimals = 0.0, 0
    for number, letter in PART.findall(text):
        seconds += float(number) * next(size for unit, size in UNITS.items() if unit[0] == letter)
        decimals = max(decimals, len(number.partition(".")[2]))
    rest = PART.sub("", text).strip()
    if text and not rest and "ms" not in text:
        return seconds, decimals
    match = re.fullmatch(HMS, rest)
    if not match:
        raise ValueError("not a length of time such as 0:04:30, as the others are")
    first, second, third, fraction = match.groups()
    if third is None and not short:
        raise ValueError("could be hours:minutes or minutes:seconds; --duration-format says which")
    if third is None and short == "m:ss":
        first, second, third = "0", first, second
    seconds += 3600 * int(first) + 60 * int(second) + int(third or 0)
    return (seconds + float(f".{fraction}"), len(fraction)) if fraction else (seconds, decimals)
