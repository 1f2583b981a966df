"""Reads dates, with day, month and year in the order that the whole column shows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from math import nan

MONTHS = "january february march april may june july august september october november december"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
PARTS = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?([a-z]+|\d+)(?:st|nd|rd|th)"
    r"?[./ -]* ?([a-z]+|\d+)(?:st|nd|rd|th)?[./, -]* ?(\d+)"
)
# The day that spreadsheets and pandas put before a bare time.
NO_DATE = r"(?:(?:1899-12-3[01]|1900-01-0[0-2]|(?:12/3[01]|3[01]/12)/1899|0?1/0?[01]/1900)[ T])?"
CLOCK_AND_ZONE = r"\d\d?:\d\d[\d:.]*(?: ?[AaPp][Mm])?(?: [A-Z]{3,4}| [+-]\d{4})?"
# Date-times as other programs write them, and how to put each right.
STAMPS = [
    (re.compile(r"^\[(.*)\]$| \([A-Za-z ]+ Time\)$"), r"\1"),
    (re.compile(r"(?<=\d{4}),? (?:at|-|@) (?=\d\d?:\d\d)"), " "),
    (re.compile(rf"^(\w{{3}} \w{{3}}) +(\d\d?) ({CLOCK_AND_ZONE}) (\d{{4}})$"), r"\1 \2 \4 \3"),
    (re.compile(rf"^({CLOCK_AND_ZONE}),? (\d+[./-]\w+[./-]\d+)$"), r"\2 \1"),
]
LAST_OF_1900S = 68  # 69 is 1969, and 68 is 2068, as in C


def date_first(text: str) -> str:
    """Write a date-time as its date, a space and its time. Other text stays as it is."""
    if ":" in text and 12 < len(text) < 100:
        for pattern, replacement in STAMPS:
            text = pattern.sub(replacement, text)
    return text


def weekday_of(text: str) -> int | None:
    """Give the number of a weekday's name, Monday 0."""
    word = text.lower().rstrip(".")
    return next(
        (i for i, name in enumerate(WEEKDAYS) if len(word) > 2 and name.startswith(word)), None
    )


def day_of(text: str, order: str) -> int:
    """Give a date's ordinal. `order` counts only where the date itself leaves room for doubt."""
    text = text.lower()
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", text) and int(text[4:6]) <= 12:
        parts: Sequence[str] = text[:4], text[4:6], text[6:]
    elif re.fullmatch(r"\d{5,8}", text):  # a spreadsheet drops a leading 0
        text = text.zfill(len(text) + len(text) % 2)
        parts = text[:2], text[2:4], text[4:]
    else:
        match = PARTS.fullmatch(text) if len(text) < 50 and not text.isdigit() else None
        parts = match.groups() if match else ("", "", "")
    if parts[0].isdigit() and len(parts[0]) == 4:
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif (parts[1].isalpha() and order == "mdy") or (len(parts[2]) == 4 and order == "ymd"):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    named = [i for i, name in enumerate(MONTHS.split(), 1) if name.startswith(month)]
    with suppress(ValueError, OverflowError):
        century = 0 if len(year) == 4 else 1900 if int(year) > LAST_OF_1900S else 2000
        found = date(century + int(year), named[0] if len(named) == 1 else int(month), int(day))
        if found.year in (1, 1753, 1899, 1900, 9999) or len(year) not in (2, 4):
            raise ValueError
        return found.toordinal()
    raise ValueError("not a date such as 2024-01-31")


def possible_orders(texts: Sequence[str], weekdays: dict[str, int]) -> dict[str, list[int | None]]:
    """Give the orders that the dates do not rule out, each with the days that it gives."""
    orders = ["dmy"] if any(re.match(r"\d\d?\.", text) for text in texts) else ["dmy", "mdy"]
    readings: dict[str, list[int | None]] = {}
    for order in (*orders, "ymd"):
        days = [int(x) if (x := day_of_or_nan(text, order)) > 0 else None for text in texts]
        if days not in readings.values():
            readings[order] = days

    def faults(days: list[int | None]) -> tuple[int, int]:
        pairs = [(day, weekdays.get(text)) for day, text in zip(days, texts) if day]
        return days.count(None), sum(named not in (None, (day - 1) % 7) for day, named in pairs)

    fewest = min(map(faults, readings.values()))
    readings = {order: days for order, days in readings.items() if faults(days) == fewest}
    # Taking the day for the year puts each date years from the next.
    steps = {order: _mean_step(days) for order, days in readings.items()}
    return {
        o: days for o, days in readings.items() if steps[o] < max(180, 3 * min(steps.values()) + 1)
    }


def _mean_step(days: list[int | None]) -> float:
    """Give the mean distance between different days."""
    known = set(filter(None, days))
    return (max(known) - min(known)) / (len(known) - 1) if len(known) > 1 else 0.0


def day_of_or_nan(text: str, order: str) -> float:
    """Read a date, or give NaN."""
    with suppress(ValueError):
        return day_of(text, order)
    return nan
