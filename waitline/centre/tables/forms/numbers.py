"""Numbers, and times that are written as numbers: Unix times and a spreadsheet's days."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date

from waitline.core.inputs.numbers import EITHER, decimal
from waitline.core.inputs.units import DAY

from .form import Form

Marks = tuple["str | None", "str | None"]  # the decimal mark, and that between thousands
NUMBER = re.compile(r"[+-]?(\d{1,3}([,. _']\d{3})+|\d*)[.,]?\d*(?<=[\d.])([eE][+-]?\d+)?", re.ASCII)
UNIX_DAY, SHEET_DAY = date(1970, 1, 1).toordinal(), date(1899, 12, 30).toordinal()
UNIX_UNITS = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
LARGEST = 1e18
UNIX_REACH = 4e8  # seconds; a Unix time twelve years from the others is a placeholder


def decimal_marks(texts: Iterable[str], delimiter: str) -> Marks:
    """Work out from a table's other numbers what 1.500 and 1,500 mean in it."""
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
    return _shifted(number, f"Unix {unit}", "dated", size, (origin - UNIX_DAY) * DAY * size)


def days_form(marks: Marks, how: str, axis: str, zero: int = 0) -> Form:
    """Make the form of a spreadsheet's days, from day `zero`. They hold whole seconds."""
    number = number_form(marks).parse
    return Form(how, axis, lambda text: (round((number(text)[0] - zero) * DAY, 0), 0))
