"""Tells the form of a column of points in time, above all of numbers that are really times."""

from __future__ import annotations

import re
from array import array
from datetime import date
from itertools import repeat
from math import nan
from operator import add, sub, truediv

from ..units import DAY
from .durations import are_day_fractions, format_in, from_days, read_durations, read_numbers
from .headings import kind_of, unit_of
from .instants import Calendar, fits
from .table import Column, Times

UNIX_DAY = date(1970, 1, 1).toordinal()
EXCEL_DAY = date(1899, 12, 30).toordinal()
# Numbers that may be clock times: their pattern, and the --time-format that says so.
DISGUISES = {
    r"([01]?[0-9]|2[0-3])([0-5][0-9])()": "%H%M",
    r"([01]?[0-9]|2[0-3])([0-5][0-9])([0-5][0-9])": "%H%M%S",
    r"([01]?[0-9]|2[0-3])(?:[.,]([0-5][0-9]?))?()": "%H.%M",
}


def read_points(calendar: Calendar, column: Column, role: str, beside_date: bool = False) -> Times:
    """Read a column in whatever form it has."""
    kind, given = kind_of(column), calendar.hints.time_format
    if given == "days" and kind == "number":
        return from_days(read_numbers(column, calendar.marks), "length", "day numbers")
    if given and "%" in given and (role == "arrival" or fits(given, column)):
        return calendar.formatted(column, given)
    if kind in ("stamp", "date"):
        return calendar.stamps(column, role)
    if kind == "length" or (kind == "clock" and format_in(column.heading) == "m:ss"):
        return read_durations(calendar.table, column, calendar.marks, calendar.hints)
    if kind == "clock" or (kind == "text" and ":" in "".join(column.sample)):
        reader = calendar.clock_reader()
        return Times(column, *column.read(reader), "clock", "clock times", reader)
    numbers = read_numbers(column, calendar.marks)
    return numbers if given else _unmasked(calendar, numbers, role, beside_date)


def _unmasked(calendar: Calendar, numbers: Times, role: str, beside_date: bool) -> Times:
    """Recognise numbers that are really times: Unix times, Excel's, 0752 or 8.42."""
    column, known = numbers.column, sorted(x for x in numbers.values[:1000] if x == x)
    middle = known[len(known) // 2] if known else 0
    if calendar.format and fits(calendar.format, column):
        return calendar.formatted(column, calendar.format)
    for size, name in ((1, "seconds"), (1000, "milliseconds"), (10**6, "microseconds")):
        if 6e8 < middle / size < 2.2e9 and numbers.unit in (None, "seconds"):
            origin = middle // size // DAY
            shift = calendar.since_first(UNIX_DAY + int(origin)) - origin * DAY
            shifted = map(sub, numbers.values, repeat(-shift * size))
            values = array(
                "d", (x if abs(x) < 4e8 else nan for x in map(truediv, shifted, repeat(size)))
            )
            calendar.says_half = True
            decimals = min(6, numbers.decimals + len(str(size)) - 1)
            return Times(column, values, decimals, "dated", f"Unix {name}", _no_such_time)
    if unit_of(column) or calendar.hints.unit == "days":
        return numbers
    for form in ("%Y%m%d%H%M%S", "%Y%m%d%H%M"):
        if len(f"{middle:.0f}") == len(form) + 2 and fits(form, column):
            return calendar.formatted(column, form)
    if are_day_fractions(numbers):
        return from_days(numbers, "clock", "fractions of a day")
    fine = sum(abs(x * DAY - round(x * DAY)) < 0.05 for x in known) == len(known) > 3
    if 36_000 < middle < 55_000 and numbers.decimals > 3 and known[0] > middle - 4000:
        if fine and numbers.decimals > 5:
            shift = calendar.since_first(EXCEL_DAY + int(middle)) / DAY - int(middle)
            days = numbers._replace(values=array("d", map(add, numbers.values, repeat(shift))))
            return from_days(days, "dated", "a spreadsheet's day numbers")
        if known[-1] - known[0] < len(known) / 20:
            raise calendar.table.refusal(
                f"{calendar.table.where(column, 0, role)}: looks like a date saved as a day number",
                "If so give --time-format days, and if it is a plain number --time-format number",
            )
    calendar.format = _disguise(calendar, column, role, known, beside_date)
    return calendar.formatted(column, calendar.format) if calendar.format else numbers


def _disguise(
    calendar: Calendar, column: Column, role: str, known: list[float], beside_date: bool
) -> str | None:
    """Give the format of numbers that are clock times, and refuse those that may be."""
    texts = {text for text in column.sample if re.search("[0-9]", text)}
    for pattern, form in DISGUISES.items():
        matches = [
            re.fullmatch(pattern, text.zfill(3) if form == "%H%M" and len(texts) > 30 else text)
            for text in texts
        ]
        if (
            not texts
            or not all(matches)
            or (form == "%H.%M" and not any(re.search(r"[.,]\d\d", x) for x in texts))
        ):
            continue
        hours = {match[1] for match in matches if match}
        # Each different ending has the chance 0.6 of being below 60, if these are plain.
        endings = len({match[2] for match in matches if match}) if len(hours) > 1 else 0
        padded = any(re.match(r"0[0-9]", text) for text in texts)
        by_day = min(map(int, hours)) >= 5 or (
            max(map(int, hours)) <= 12 and len(hours) < 9 and "12" in hours
        )
        if (
            endings >= 12
            or (padded and (endings or by_day))
            or (beside_date and by_day and endings)
        ):
            return form
        if by_day and endings >= max(3, len(hours) + 1):
            raise calendar.table.refusal(
                f"{calendar.table.where(column, 0, role)}: could be a clock time or a plain number",
                f"Say which with --time-format {form} or --time-format number",
            )
    return None


def _no_such_time(_: str) -> tuple[float, int]:
    """Explain a cell among Unix times that is not one."""
    raise ValueError("not a Unix time near the others")
