"""Says which of the forms a cell is written in."""

from __future__ import annotations

import re
from functools import lru_cache

from waitline.core.inputs.numbers import succeeds

from .clocks import CLOCK, RANGE
from .dates import date_and_time, date_parts
from .numbers import NUMBER, length_of

BLANKS = {"", "-", "--", "null", "none", "na", "n/a", "nan", "nat", "#n/a", "\\n", "unknown"}
# A time and its zone; days and a time; a year and a month.
NO_RANGE = re.compile(r".* \d+:\d\d(:\d\d ?-.*| ?-\d{4}| -\d.*)|\d+-\d\d:\d\d:\d\d|\d{4}-\d\d?")
LONGEST = 100  # characters; no number or time is longer, and patterns are slow on long text


@lru_cache(maxsize=20_000)
def kind_of(text: str) -> str:
    """Give "blank", "number", "clock", "range", "stamp", "date", "length" or "text".

    01.02.24 may be a date or a time, and is "dotted".
    """
    if text.lower() in BLANKS:
        return "blank"
    if len(text) > LONGEST or not re.search("[0-9]", text):
        return "text"
    if NUMBER.fullmatch(text):
        return "number"
    if RANGE.fullmatch(text) and not NO_RANGE.fullmatch(text):
        return "range"
    if CLOCK.fullmatch(text):
        return "dotted" if re.fullmatch(r"\d\d?\.\d\d\.\d\d", text) else "clock"
    day, time = date_and_time(text)
    if date_parts(day) or (time and re.fullmatch("[0-9]{8}", day)):
        return "stamp" if time else "date"
    return "length" if succeeds(lambda x: length_of(x, "m:ss"), text.lstrip("-")) else "text"
