"""Puts times of day on their days: by a date column, or by where the clock goes back."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, count, groupby, islice, repeat
from math import isfinite, nan
from operator import add, gt, mod

from ..text import plain
from ..units import DAY, HOUR, UNITS
from .dates import day_of_or_nan, weekday_of
from .headings import kind_of, name_and_unit, named, only, tier_of
from .instants import Calendar, date_and_time
from .table import Column, Table, Times, joined

NOT_THE_DAY = "birth|dob|export|report|due|update|modif|hire|expir|follow|book|sched"
DAY_NUMBER = (
    "(call|arrival|work|sim|simulation)?(day|date)(no|num|number|index|id|ofmonth|ofyear)?|"
    "(dayof)?week(day)?|dow"
)


def date_column(table: Table, name: str | None, role: str = "arrival") -> Column | None:
    """Find the column that says on which day a row's arrival, start or end falls."""
    if name and role == "arrival":
        return named(table, name, "date")

    def bare(column: Column) -> str:
        return name_and_unit(column.heading)[0]

    def compact(column: Column) -> bool:
        texts = set(filter(None, column.sample))
        dated = re.search("date|day|^dt|ymd", bare(column)) or (
            len(texts) < len(column.sample) / 2 and all(len(x) == 8 for x in texts)
        )
        return bool(dated and texts) and all(
            re.fullmatch(r"\d{5,8}", x)
            and not _is_serial(x)
            and any(day_of_or_nan(x, order) > 0 for order in ("ymd", "dmy", "mdy"))
            for x in texts
        )

    columns = [column for column in table.columns if not re.search(NOT_THE_DAY, bare(column))]
    dates = [c for c in columns if kind_of(c) == "date" or (kind_of(c) == "number" and compact(c))]
    if role != "arrival":
        return next((column for column in dates if tier_of(column.heading, role) is not None), None)
    parts = [next((c for c in columns if bare(c) == x), None) for x in ("year", "month", "day")]
    if not dates and len(three := list(filter(None, parts))) == 3:
        return joined(three, "{}-{}-{}")
    larger = [c for c in columns if re.fullmatch("(year|month|week)(no|num|number)?", bare(c))]
    for found in (
        [column for column in dates if tier_of(column.heading, "arrival") in (0, 1)],
        [column for column in dates if tier_of(column.heading, "end") is None],
        dates,
        [
            c
            for c in columns
            if kind_of(c) == "stamp" and re.fullmatch("date|day|calldate", bare(c))
        ],
        [
            c
            for c in columns
            if kind_of(c) == "number"
            and re.fullmatch(DAY_NUMBER, bare(c))
            and "week" not in bare(c)
        ],
        [c for c in columns if c.sample and None not in map(weekday_of, c.sample)],
        [c for c in columns if re.fullmatch(DAY_NUMBER, bare(c)) and kind_of(c) != "blank"],
    ):
        if found:
            different = [c for c in found if c is found[0] or c.sample != found[0].sample]
            day = only(table, different, "date")
            if day and larger and not dates and kind_of(day) != "stamp" and day not in larger:
                return joined([*larger, day], "{} / " * len(larger) + "day {}")
            return day
    return None


def _is_serial(text: str) -> bool:
    """Say whether a number may be a spreadsheet's count of days."""
    return len(text) == 5 and 36_000 < int(text) < 55_000


def read_days(calendar: Calendar, column: Column) -> Times:
    """Give each row's midnight, in seconds: from dates, day numbers or the names of days."""
    ids: defaultdict[str, int] = defaultdict(count().__next__)
    which = array("i")
    for text in column.texts():
        which.extend(map(ids.__getitem__, text.split("\n")))
    if "" in ids and which[0] != ids[""] and 2 * which.count(ids[""]) > len(which):
        blank = ids[""]  # the date stands only in each day's first row, as in merged cells
        for row in range(1, len(which)):
            which[row] = which[row - 1] if which[row] == blank else which[row]
    texts = [date_and_time(plain(text))[0] for text in ids]
    numbered = [re.fullmatch(r"(?:day ?)?(\d{1,5})", text, re.IGNORECASE) for text in texts]
    short = sum(bool(x and (len(x[1]) < 5 or _is_serial(x[1]))) for x in numbered)
    if kind_of(column) in ("date", "stamp") or (
        kind_of(column) == "number" and 2 * short < len(texts)
    ):
        days, how = calendar.days(column, "date", texts, which.index), "dates"
    elif 2 * short >= len(texts):
        days, how = [int(x[1]) * DAY if x else nan for x in numbered], "day numbers"
    else:
        days, how = _named_days(texts), "names of days"
    values = array("d", map(days.__getitem__, which))
    if how != "dates":
        values = _unrepeated(calendar, column, values)
    return Times(column, values, 0, "dated", how, _no_day)


def _named_days(texts: list[str]) -> list[float]:
    """Set days in a row: by their numbers, as in "3 / day 30", or else as they first come."""
    order = texts
    if all(re.fullmatch(r"(\d{1,4} / )+day \d{1,4}", text) for text in texts):
        order = sorted(texts, key=lambda text: list(map(int, re.findall(r"\d+", text))))
    places = {text: place for place, text in enumerate(order)}
    return [places[text] * DAY if text and not text.endswith("/ day") else nan for text in texts]


def _unrepeated(calendar: Calendar, column: Column, days: array[float]) -> array[float]:
    """Deal with a day that comes round again: next week's Monday, or the same at another desk."""
    runs = [(day, len(list(rows))) for day, rows in groupby(days)]
    known = [day for day, _ in runs if day == day]
    if (
        len(known) == len(set(known))
        or len(runs) > len(days) / 2
        or calendar.hints.restarts == "merge"
    ):
        return days
    if calendar.hints.restarts != "days":
        again = next(i for i, (day, _) in enumerate(runs) if day in [x for x, _ in runs[:i]])
        raise calendar.table.refusal(
            f"{calendar.table.where(column, sum(size for _, size in runs[:again]), 'day')}: that "
            "day has come before",
            "If it is a later day of that name give --restarts days, and if it is the same day "
            "--restarts merge",
        )
    return array(
        "d",
        (i * DAY if day == day else nan for i, (day, size) in enumerate(runs) for _ in range(size)),
    )


def _no_day(_: str) -> tuple[float, int]:
    """Explain a cell of a date column that names no day."""
    raise ValueError("not a date such as 2024-01-31, or a day as the others are")


def on_days(times: Times, days: Times) -> Times:
    """Add each row's day to its time. Numbers that never start again need none."""
    if times.form == "number" and not any(map(gt, times.values, islice(times.values, 1, None))):
        return times
    # With no unit known, any length of day will do that keeps the days apart.
    length = (
        DAY / UNITS[times.unit]
        if times.unit
        else 10 ** len(f"{max(filter(isfinite, times.values), default=0) * 9:.0f}")
    )
    values = array("d", map(add, times.values, (day / DAY * length for day in days.values)))
    return times._replace(values=values, form="dated" if times.form == "clock" else times.form)


def with_afternoons(calendar: Calendar, times: Times) -> Times:
    """Read a twelve-hour clock with no am or pm, if the hours show that it is one.

    They do when they run on from 12 to 1, and the longest break in the day lies elsewhere.
    """
    if times.form not in ("clock", "dated") or calendar.says_half:
        return times
    known = {time % DAY // 60 * 60 for time in times.values[:50_000] if time == time}
    if (
        not known
        or min(known) < HOUR
        or max(known) >= 13 * HOUR
        or max(x % DAY for x in times.values if x == x) >= 13 * HOUR
    ):
        return times
    ordered = sorted(known)
    gap, opens = max(((b - a, b) for a, b in zip(ordered, ordered[1:])), default=(0, 0))
    over_noon = ordered[0] + 12 * HOUR - ordered[-1]
    steps = zip(times.values, islice(times.values, 1, None))
    goes_back = any(a > b and a // DAY == b // DAY and b % DAY < opens <= a % DAY for a, b in steps)
    if gap <= over_noon or not goes_back or ordered[0] >= 7 * HOUR:
        return times
    values = array("d", (time + 12 * HOUR if time % DAY < opens else time for time in times.values))
    calendar.table.notes.append(
        "The clock has no am or pm and runs from 12 on to 1, so times before "
        f"{opens // HOUR:.0f}:{opens % HOUR // 60:02.0f} were read as pm."
    )
    return times._replace(values=values, how=f"{times.how} on a twelve-hour clock")


def across_days(calendar: Calendar, times: Times, rows: Sequence[int], day: float) -> Times:
    """Deal with a clock that goes back where no date says why. `rows` are the values' own.

    `day` is how far apart to set days, in the unit of the times.
    """
    values, table, meant = times.values, calendar.table, calendar.hints.restarts
    back = sum(map(gt, values, islice(values, 1, None)))
    if not back or meant == "merge":
        return times
    newest_first = back > 0.7 * (len(values) - 1) and len(values) > 3
    order = values[::-1] if newest_first else values
    drops = [i for i in range(1, len(order)) if order[i] < order[i - 1]]
    midnights = [i for i in drops if times.form == "clock" and order[i - 1] - order[i] > DAY / 2]
    begins, restarts = 0, []
    for i in drops:  # a restart takes back most of a run of rising times
        if i - begins >= 3 and order[i - 1] - order[i] > (order[i - 1] - order[begins]) / 2:
            restarts.append(i)
        if i in restarts[-1:] or order[i] < order[begins]:
            begins = i
    slight = sum(
        times.form == "clock" and order[i - 1] - order[i] <= 1200
        for i in set(drops) - set(restarts)
    )
    # A few shuffled rows may rise by chance, and plain numbers are the likeliest to be shuffled.
    enough = len(order) > (3 * len(drops) + 1 if times.form == "clock" else 4 * len(drops) + 4)
    in_runs = enough and restarts and len(order) - restarts[-1] > 1
    other = _unused_date(table)
    if meant == "days":
        turns = sorted({*midnights, *restarts}) or drops
    elif midnights and len(midnights) + slight == len(drops) and max(order) < DAY:
        turns = midnights
    elif midnights or (in_runs and not _desk_changes(table, rows[restarts[0]])):
        place = (midnights or restarts)[0]
        cell = table.where(
            times.column, rows[len(order) - 1 - place if newest_first else place], "arrival"
        )
        naming = f"Give {other.option('date')}" if other else "Name a --date-column if there is one"
        raise table.refusal(
            f"{cell}: the clock starts again, so this could be a new day or the same day out of "
            "order",
            f"{naming}, or else say which with --restarts days or --restarts merge",
        )
    elif other and times.form == "clock" and len(drops) > len(order) / 10:
        raise table.refusal(
            f"the times in {times.column} are in no order, and {other} has several dates",
            f"If those are the days give {other.option('date')}, and if it is all one day "
            "--restarts merge",
        )
    else:
        return times
    marks = [0.0] * len(order)
    for i in turns:
        marks[i] = day
    for i in range(1, len(order)) if turns is midnights else ():  # 23:59 just after 0:01
        if order[i] - order[i - 1] > DAY - 1200:
            marks[i] = -day
    shifted = array("d", map(add, order, accumulate(marks)))
    row = (
        table.numbers[rows[len(order) - 1 - turns[0] if newest_first else turns[0]]] if turns else 0
    )
    if turns:
        table.notes.append(
            f"The clock goes back {len(turns):,} time(s), first at row {row}; read as the next day."
        )
    return times._replace(values=shifted[::-1] if newest_first else shifted)


def _unused_date(table: Table) -> Column | None:
    """Find a column whose heading spoke against it, but which has a few dates as days would."""
    for column in table.columns:
        if kind_of(column) in ("date", "stamp"):
            dates = {date_and_time(text)[0] for text in column.sample}
            if 1 < len(dates) <= len(column.sample) / 2:
                return column
    return None


def _desk_changes(table: Table, row: int) -> bool:
    """Say whether a row is the first of a second desk, so that the clock may start again."""
    desks = "counter|desk|teller|window|till|agent|server|channel"
    return any(
        row < len(column.sample)
        and len(set(column.sample[:row])) == 1
        and column.sample[row] != column.sample[0]
        for column in table.columns
        if re.search(desks, column.heading, re.IGNORECASE)
    )


def after(earlier: Sequence[float], later: Times, half_day: bool) -> array[float]:
    """Give the time from each earlier value to a later one, which may be past midnight."""
    spans = map(float.__sub__, later.values, earlier)
    if later.form != "clock" or any(map(gt, later.values, repeat(DAY))):
        return array("d", spans)
    # A time a little before the other is a fault, and is left negative to be seen as one.
    period = DAY / 2 if half_day else DAY
    return array(
        "d", (x - period if x > 0.75 * period else x for x in map(mod, spans, repeat(period)))
    )
