"""Amounts: numbers, lengths such as 0:04:30 or 3m 20s, Unix times and a spreadsheet's days."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date

from waitline.core.inputs.numbers import EITHER, decimal
from waitline.core.inputs.units import DAY, UNITS

from .dates import NO_DATE
from .form import Form

Marks = tuple["str | None", "str | None"]  # the decimal mark, and that between thousands
NUMBER = re.compile(r"[+-]?(\d{1,3}([,. _']\d{3})+|\d*)[.,]?\d*(?<=[\d.])([eE][+-]?\d+)?", re.ASCII)
UNIX_DAY, SHEET_DAY = date(1970, 1, 1).toordinal(), date(1899, 12, 30).toordinal()
UNIX_UNITS = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
LARGEST = 1e18
UNIX_REACH = 4e8  # seconds; a Unix time twelve years from the others is a placeholder
HMS = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?(?:[.,]([0-9]{1,9}))?")
PART = re.compile(
    r"([0-9]{1,15}(?:\.[0-9]+)?) ?"
    r"(d(?:ays?)?|h(?:rs?|ours?)?|m(?:ins?|inutes?)?|s(?:ecs?|econds?)?)"
    r"(?![a-z])"
)
SIZES = {unit[0]: size for unit, size in UNITS.items()}
# Other spellings, and how to put each as parts with units, followed perhaps by h:mm:ss.
REWRITES = [
    (re.compile(f"^{NO_DATE}", re.IGNORECASE), ""),
    (re.compile(r"^12(:\d\d:\d\d) ?am$"), r"0\1"),  # a length shown as a time of day
    (re.compile(r"""^(\d+)' ?(\d+)(''|")$"""), r"\1m \2s"),
    (re.compile(r"^pt?(?=\d)|(?<=\dd)t|,(?= )"), ""),
    (re.compile(r"^(\d{1,3})[-.](?=\d\d:\d\d:\d\d)"), r"\1d "),
    (re.compile(r"^(\d\d?)\.(\d\d)\.(\d\d)$"), r"\1:\2:\3"),
    (re.compile(r"^(\d\d?)h(\d\d)$"), r"\1h \2m"),
]


def decimal_marks(texts: Iterable[str], delimiter: str) -> Marks:
    """Work out what 1.500 means from a table's other numbers: beside 2,5 it is 1500."""
    marks, bare, doubtful = set(), False, set()
    for text in texts:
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


def number_form(marks: Marks, unit: str | None = None) -> Form:
    """Make the form of plain numbers. Milliseconds become seconds."""
    mark = marks[0] or "."
    simple = str.maketrans("", "", f"0123456789{mark}\n")

    def parse(text: str) -> tuple[float, int]:
        if not re.fullmatch(r"[0-9.,eE _'+-]*[0-9][.,]?", text):
            raise ValueError("not a number such as 2 or 0.5, as the others are")
        value = decimal(text, *marks)
        if abs(value) > LARGEST and unit != "nanoseconds":
            raise ValueError("too large; the most is 1e18")
        return float(value), max(0, -int(value.as_tuple().exponent))

    def bulk(text: str) -> tuple[Iterable[float], int] | None:
        if text.translate(simple):
            return None
        try:
            values = list(map(float, text.replace(mark, ".").split("\n")))
        except ValueError:
            return None
        if sum(values) > LARGEST:
            return None
        decimals = 0
        while re.search(rf"[{mark}][0-9]{{{decimals + 1}}}", text):
            decimals += 1
        return values, decimals

    form = Form(unit or "numbers", "number", parse, unit, bulk)
    return _shifted(form, "milliseconds", "length", 1000, 0) if unit == "milliseconds" else form


def _shifted(number: Form, how: str, axis: str, size: int, zero: int) -> Form:
    """Make the form of numbers that count from `zero`, with `size` of them in a second."""
    more = len(str(size)) - 1

    def parse(text: str) -> tuple[float, int]:
        value, decimals = number.parse(text)
        if zero and abs(value - zero) > UNIX_REACH * size:
            raise ValueError("not a Unix time near the others")
        return (value - zero) / size, min(6, decimals + more) if zero else decimals + more

    def bulk(text: str) -> tuple[Iterable[float], int] | None:
        found = number.bulk(text) if number.bulk else None
        values = [(value - zero) / size for value in found[0]] if found else []
        if not found or max(map(abs, values)) > UNIX_REACH:
            return None
        return values, min(6, found[1] + more) if zero else found[1] + more

    return Form(how, axis, parse, bulk=bulk)


def unix_form(marks: Marks, unit: str, origin: int) -> Form:
    """Make the form of Unix times."""
    number, size = number_form(marks, unit if unit == "nanoseconds" else None), UNIX_UNITS[unit]
    zero = (origin - UNIX_DAY) * DAY * size
    return _shifted(number, f"Unix {unit}", "dated", size, zero)._replace(unix_unit=unit)


def days_form(marks: Marks, how: str, axis: str, zero: int = 0) -> Form:
    """Make the form of a spreadsheet's days, from day `zero`. They hold whole seconds."""
    number = number_form(marks).parse
    return Form(how, axis, lambda text: (round((number(text)[0] - zero) * DAY, 0), 0))


def two_decimals(text: str) -> str:
    """Write 4.3 as 4.30: as a number, a dotted time may have lost its last 0."""
    first, _, second = text.replace(",", ".").partition(".")
    return f"{first}.{second:0<2}"


def length_of(text: str, short: str | None) -> tuple[float, int]:
    """Read a length in seconds, and give its decimals. `short` is what 4:30 means."""
    if text.startswith("-"):
        raise ValueError("a duration cannot be negative")
    text = text.lower()
    for pattern, replacement in REWRITES:
        text = pattern.sub(replacement, text)
    parts, rest = PART.findall(text), PART.sub("", text).strip()
    seconds = sum(float(number) * SIZES[unit[0]] for number, unit in parts)
    if parts and not rest:
        return seconds, max(len(number.partition(".")[2]) for number, _ in parts)
    match = HMS.fullmatch(rest)
    if not match or seconds % DAY:
        raise ValueError("not a length of time such as 0:04:30, as the others are")
    first, second, third, fraction = match.groups("")
    if not (third or short):
        raise ValueError("could be hours:minutes or minutes:seconds; --duration-format says which")
    if not third and short == "m:ss":
        first, second, third = "0", first, second
    seconds += 3600 * int(first) + 60 * int(second) + int(third or 0)
    return seconds + float(f"0.{fraction}"), len(fraction)


def length_form(short: str | None, how: str) -> Form:
    """Make the form of lengths. With a `short` of m.ss or h.mm they are written as numbers."""
    if short and "." in short:
        colon = short.replace(".", ":")
        return Form(how, "length", lambda x: length_of(two_decimals(x).replace(".", ":"), colon))
    return Form(how, "length", lambda text: length_of(text, short))
