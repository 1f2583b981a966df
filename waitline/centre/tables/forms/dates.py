"""Dates, and the splitting of a date-time into its date and its time."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

from ..mapping.words import MONTHS, WEEKDAYS, folded

PART = r"([a-z]+|\d+)(?:st|nd|rd|th|er)?"
DATE = re.compile(
    rf"(?:[a-z]{{3,9}}\.?,? )??{PART}[./ -]{{0,2}}{PART}[./, -]{{0,2}}(\d+)", re.ASCII
)
# The day that spreadsheets and pandas put before a bare time.
NO_DATE = r"(?:(?:1899-12-3[01]|1900-01-0[0-2]|(?:12/3[01]|3[01]/12)/1899|0?1/0?[01]/1900)[ T])?"
CLOCK_AND_ZONE = r"\d\d?:\d\d[\d:.]*(?: ?[AaPp][Mm])?(?: [A-Z]{3,4}| [+-]\d{4})?"
# Date-times as other programs write them, and how to put each as a date, a space and a time.
REWRITES = [
    (re.compile(r"^\[(.*)\]$| \([A-Za-z ]+ Time\)$|\[\w+/\w+\]$"), r"\1"),
    (re.compile(r"(?<=\d{4}),? (?:at|-|@) (?=\d\d?:\d\d)"), " "),
    (re.compile(rf"^(\w{{3}} \w{{3}}) +(\d\d?) ({CLOCK_AND_ZONE}) (\d{{4}})$"), r"\1 \2 \4 \3"),
    (re.compile(rf"^({CLOCK_AND_ZONE}),? (\d+[./-]\w+[./-]\d+)$"), r"\2 \1"),
    (re.compile(r"^(\d{8})[T _](\d\d)(\d\d)(\d\d)Z?$"), r"\1 \2:\3:\4"),
    (re.compile(r"^(\d{8})[T _](\d\d)(\d\d)$"), r"\1 \2:\3"),
]
TIME_BEGINS = re.compile(r"(?:[T:_]|,? +)(?=[0-9]{1,2}[:.h][0-9]{2}(?![0-9]*[./-][0-9]{4}$))")
LAST_OF_1900S = 68  # 69 is 1969, and 68 is 2068, as in C
PLACEHOLDER_YEARS = (1, 1753, 1899, 1900, 9999)  # what databases write for no date
ORDERS = {"dmy": "day/month", "mdy": "month/day", "ymd": "year first"}


def date_and_time(text: str) -> tuple[str, str]:
    """Split a cell into its date and its time, which may be empty."""
    for pattern, replacement in REWRITES:
        if pattern.search(text):
            text = pattern.sub(replacement, text)
    day, *time = TIME_BEGINS.split(text, maxsplit=1)
    return day, "".join(time)


def _numbered(word: str, names: Mapping[str, int]) -> int | None:
    """Give the number of a name, or of its first three letters or more."""
    found = [number for name, number in names.items() if name.startswith(word)]
    return found[0] if len(word) > 2 and len(set(found)) == 1 else None


def weekday_of(text: str) -> int | None:
    """Give the number of a weekday's name, Monday 0."""
    if not text.lstrip()[:1].isalpha():  # spares the search for each cell of a table of numbers
        return None
    return _numbered(folded(text[:20]).rstrip(".").removesuffix("-feira"), WEEKDAYS)


def date_parts(text: str) -> Sequence[str]:
    """Give the three parts of a date that is more than digits, or else nothing."""
    text = folded(text).replace(" de ", " ") if len(text) < 50 else ""
    match = DATE.fullmatch(text) if re.search(r"[a-z]|\d[./ -]+\d+[./, -]+\d", text) else None
    parts = match.groups() if match else ()
    fits = (len(x) in (1, 2, 4) if x.isdigit() else _numbered(x, MONTHS) is not None for x in parts)
    return parts if all(fits) else ()


def day_of(text: str, order: str) -> int:
    """Give a date's ordinal. `order` counts only where the date itself leaves room for doubt."""
    parts = date_parts(text) or ("", "", "")
    if re.fullmatch(r"(19|20)\d\d(0\d|1[0-2])[0-3]\d", text):
        parts = text[:4], text[4:6], text[6:]
    elif re.fullmatch(r"[0-9]{5,8}", text):  # a spreadsheet drops a leading 0
        text = text.zfill(len(text) + len(text) % 2)
        parts = text[:2], text[2:4], text[4:]
    if parts[0].isalpha() or len(parts[0]) == 4:
        order = "mdy" if parts[0].isalpha() else "ymd"
    elif (parts[1].isalpha() and order == "mdy") or (len(parts[2]) == 4 and order == "ymd"):
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    with suppress(ValueError):
        century = 0 if len(year) == 4 else 1900 if int(year) > LAST_OF_1900S else 2000
        named = _numbered(month, MONTHS)
        found = date(century + int(year), int(month) if named is None else named + 1, int(day))
        if found.year not in PLACEHOLDER_YEARS and len(year) in (2, 4):
            return found.toordinal()
    raise ValueError("not a date such as 2024-01-31")


def day_or_none(text: str, order: str) -> int | None:
    """Give a date's ordinal, if it is a date."""
    with suppress(ValueError):
        return day_of(text, order)
    return None


def shape_of(text: str) -> str:
    """Give a date's separator. A column may hold 31/01/2024 beside 01-31-2024."""
    return next((mark for mark in "/.-" if mark in text), "")
