"""Puts times of day on their days: by a column of dates, or by where the clock goes back."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import accumulate, groupby
from operator import add

from waitline.core.inputs.text import plain
from waitline.core.inputs.units import DAY

from ..forms.dates import ORDERS, date_and_time, day_of, day_or_none, shape_of
from ..forms.form import Form
from ..forms.numbers import SHEET_DAY
from ..hints import Try
from ..profile import KIND_CELLS, Profile, TableContext, derived, joined
from .checks import steps_back
from .fields import Field
from .points import SHEET_DAYS, date_orders
from .words import UNKNOWN

SLIGHTLY = 1200  # seconds; a clock that goes back by less shows rows a little out of order
NEWEST_FIRST = 0.7  # of the steps go back in a log that is listed from its end
SHORTEST_RUN = 3  # rising times before a clock is said to start again; fewer rise by chance
SCATTERED = 3 * 365  # days; no queue has a customer a day or fewer for so long
SHUFFLED = 0.1  # of the steps go back in times that are in no order
LEAP_YEAR = 2000  # any will do; it has every day that a month may have
RESTARTS = [Try({"restarts": "days"}, "a later day"), Try({"restarts": "merge"}, "the same day")]


def _part(profiles: Sequence[Profile], meaning: str, most: int) -> list[Profile]:
    """List the columns of whole numbers that are one part of a date or a time, such as its hour."""
    unlike = (UNKNOWN, "service", "work", "wait", "duration", "finish")
    headed = [x for x in profiles if x.says(meaning) and not x.says(*unlike)]
    whole = [x for x in headed if all(re.fullmatch("[0-9]{1,4}", text) for text in x.counts)]
    return [x for x in whole if max(map(int, x.counts)) <= most]


def hour_and_minute(profiles: Sequence[Profile]) -> Profile | None:
    """Join a column of hours and one of minutes: 9 and 5 are 9:05."""
    hours, minutes = _part(profiles, "hour", 24), _part(profiles, "minute", 59)
    if not len(hours) == len(minutes) == 1:
        return None
    parts = [*hours, *minutes, *_part(profiles, "seconds", 59)[:1]]
    clock = joined(parts, "{}" + ":{:0>2}" * (len(parts) - 1))
    clock.means |= {"time"}
    return clock


def _holds_dates(profile: Profile) -> bool:
    """Say whether a column has dates, perhaps as 20240131 or 990101."""
    texts = [text for text in profile.counts if text]
    repeats = 2 * len(texts) < len(profile.cells) and all(len(text) == 8 for text in texts)
    if profile.kind != "number" or not (profile.says("date", "day") or repeats):
        return profile.kind == "date"
    return all(not _day_number(x) and any(day_or_none(x, order) for order in ORDERS) for x in texts)


def _day_number(text: str) -> int | None:
    """Read a day's number, as in 3 or "Day 3", or a spreadsheet's."""
    match = re.fullmatch(r"(?:[^\W\d]+ ?)?([0-9]{1,5})(?:\.0)?", text)
    fits = match and (len(match[1]) < 5 or SHEET_DAYS[0] < int(match[1]) < SHEET_DAYS[1])
    return int(match[1]) if match and fits else None


def _are_scattered(profile: Profile) -> bool:
    """Say whether dates are far apart and seldom repeat, as births: 1961-03-02, 1994-11-20."""
    texts = list(profile.counts)[:KIND_CELLS]
    days = [day for x in texts if (day := day_or_none(x, "dmy") or day_or_none(x, "mdy"))]
    seldom_repeat = 2 * len(profile.counts) > len(profile.cells) > 2
    return seldom_repeat and max(days, default=0) - min(days, default=0) > SCATTERED


def date_column(context: TableContext, role: str = "arrival") -> Profile | None:
    """Find the column that says on which day a row's arrival, start or end falls."""
    free = [x for x in context.profiles if not x.says("aside") and x.kind != "blank"]
    dates = [x for x in free if _holds_dates(x) and not _are_scattered(x)]
    if role != "arrival":
        words = ("begin", "answer") if role == "start" else ("finish",)
        return next((x for x in dates if x.says(*words) and not x.says("planned")), None)
    return context.named("date") or _likeliest_date(context, dates) or _day_column(context, free)


def _one_of(context: TableContext, choices: Iterable[list[Profile]]) -> Profile | None:
    """Give the column of the first choice that has any, or ask if it has different ones."""
    found = next(filter(None, choices), [])
    different = [x for x in found if x is found[0] or x.cells != found[0].cells]
    return context.only(different, "date") if found else None


def _likeliest_date(context: TableContext, dates: list[Profile]) -> Profile | None:
    """Choose among columns of dates: `Arrival date` before `Date`, and that before `End date`."""
    real = [x for x in dates if not x.says("planned", "booked", "label")]
    arrivals = [x for x in real if x.says("arrival", "entry")]
    return _one_of(context, (arrivals, [x for x in real if not x.says("finish")], real, dates))


def _day_column(context: TableContext, free: list[Profile]) -> Profile | None:
    """Find days where there are no dates: in parts (2024, 1, 31), date-times, 3 or Monday."""
    parts = [_part(free, *each)[:1] for each in (("year", 9999), ("month", 12), ("day", 31))]
    if all(parts):
        return joined([part[0] for part in parts], "{}-{}-{}")
    unlike = (UNKNOWN, "duration", "wait", "planned", "label", "finish")
    known = [x for x in free if not x.says(*unlike)]
    days = [x for x in known if x.says("day", "date") and (x.kind == "stamp" or not x.says("time"))]
    larger = [x for x in known if x.says("year", "month", "week")]
    day = _one_of(context, _kinds_of_day(free, days or [x for x in larger if x.says("week")]))
    if not day or day.kind == "stamp" or day in larger or not larger:
        return day
    return joined([*larger, day], "{} / " * len(larger) + "{}")


def _kinds_of_day(free: list[Profile], days: list[Profile]) -> Iterator[list[Profile]]:
    """Yield the columns that may be the day, the most telling kind first."""
    days = [x for x in days if x.kind != "date"]
    yield [x for x in days if x.kind == "stamp"]
    numbers = [x for x in days if x.kind == "number"]
    yield [x for x in numbers if not re.search("(?i)week|dow", x.column.heading)]
    yield [x for x in free if x.names_weekdays]
    yield days


def day_field(context: TableContext, profile: Profile) -> Field:
    """Read a column as each row's midnight: from dates, day numbers or the names of days."""
    profile = _filled_down(profile)
    long_numbers = profile.kind == "number" and len(profile.cells[0]) > len(str(SHEET_DAYS[1]))
    if profile.kind == "stamp" or _holds_dates(profile) or long_numbers:
        dates = (date_and_time(text)[0] for text in profile.counts)
        orders, doubt, note = date_orders(context, profile, dates)

        def parse(cell: str) -> tuple[float, int]:
            text = date_and_time(cell)[0]
            return (day_of(text, orders.get(shape_of(text), orders[""])) - context.origin) * DAY, 0

        return Field(profile, Form("dates", "dated", parse), doubt, note).used(context)
    profile = _unrepeated(context, profile)
    names = list(filter(None, dict.fromkeys(map(plain, profile.column.cells()))))
    numbers = {name: number for name in names if (number := _day_number(name)) is not None}
    how, relative = "day numbers", True
    if yearless := _without_year(profile, names) if context.hints.average == "week" else {}:
        how, numbers = "days with no year", yearless
    elif 2 * len(numbers) < len(names):
        how = "names of days"
        if all(re.fullmatch(r"([0-9]{1,4} / )+[0-9]{1,4}", name) for name in names):
            names.sort(key=lambda name: list(map(int, name.split(" / "))))
        numbers = {name: place for place, name in enumerate(names)}
    elif min(numbers.values(), default=0) > SHEET_DAYS[0]:
        how, relative = "dates", False
        context.origin = context.origin or SHEET_DAY + min(numbers.values())
        numbers = {name: x + SHEET_DAY - context.origin for name, x in numbers.items()}

    def look_up(text: str) -> tuple[float, int]:
        if text not in numbers:
            raise ValueError("not a date such as 2024-01-31, or a day as the others are")
        return numbers[text] * DAY, 0

    return Field(
        profile, Form(how, "dated", look_up, relative_days=relative, yearless=bool(yearless))
    )


def _without_year(profile: Profile, names: list[str]) -> dict[str, int]:
    """Number days such as `June / 3` from 1, unless the year could change their distance."""
    if len(profile.parts) != 2 or not profile.parts[0].says("month"):
        return {}
    found = {x: day_or_none(f"{LEAP_YEAR}-{x.replace(' / ', '-')}", "ymd") for x in names}
    days = {name: day for name, day in found.items() if day}
    months, first = (
        {date.fromordinal(x).month for x in days.values()},
        min(days.values(), default=0),
    )
    if {2, 3} <= months or {12, 1} <= months:
        return {}
    return {name: day - first + 1 for name, day in days.items()}


def _filled_down(profile: Profile) -> Profile:
    """Repeat a date that merged cells leave in a day's first row: 2024-01-31, blank, blank."""
    if not profile.cells[0] or 2 * profile.counts[""] <= len(profile.cells):
        return profile
    last = [""]

    def latest(text: str) -> str:
        last[0] = text or last[0]
        return last[0]

    return derived([profile], latest, profile.column.heading)


def _unrepeated(context: TableContext, profile: Profile) -> Profile:
    """Deal with a day that comes again, next week or at another desk: Mon... Tue... Mon..."""
    runs = [(plain(day), len(list(rows))) for day, rows in groupby(profile.column.cells())]
    days, meant = [day for day, _ in runs if day], context.hints.restarts
    in_blocks = 2 * len(runs) <= len(context.table)  # else the rows are merely out of order
    if len(days) == len(set(days)) or not in_blocks or meant == "merge":
        return profile
    if meant != "days":
        again = next(i for i, (day, _) in enumerate(runs) if day and day in dict(runs[:i]))
        cell = context.table.where(profile.column, sum(size for _, size in runs[:again]), "day")
        raise context.doubt("that day has come before", RESTARTS, at=cell)
    seen = [""]

    def numbered(text: str) -> str:
        seen.extend([text] if text and text != seen[-1] else [])
        return text and f"{text}, day {len(seen)}"

    return derived([profile], numbered, profile.column.heading)


def across_days(
    context: TableContext, field: Field, times: array[float], rows: Sequence[int], day: float
) -> array[float]:
    """Deal with a clock that goes back where no date says why. Only the whole column shows that.

    `rows` are the times' own, and `day` is how far apart to set days.
    """
    back, meant, clock = steps_back(times), context.hints.restarts, field.form.axis == "clock"
    if meant and not back:
        context.note("--restarts has no effect: the clock never goes back.")
    if not back or meant == "merge":
        return times
    way = -1 if back > NEWEST_FIRST * (len(times) - 1) and len(times) > SHORTEST_RUN else 1
    times, rows = times[::way], rows[::way]
    drops = _drops(times)
    midnights = [i for i, fall in drops.items() if fall > DAY / 2] if clock else []
    restarts = _restarts(times, drops)
    if meant == "days":
        turns = sorted({*midnights, *restarts}) or list(drops)
    elif midnights and _only_midnights(times, drops, restarts):
        turns = midnights
    else:
        first = midnights or _in_runs(context, rows, restarts, len(drops), clock)
        shuffled = clock and len(drops) > SHUFFLED * len(times)
        _ask_about_days(context, field, rows[first[0]] if first else None, shuffled)
        return times[::way]
    if turns:
        where = f"{len(turns):,} time(s), first at row {context.table.numbers[rows[turns[0]]]}"
        context.note(f"The clock goes back {where}; read as the next day.")
    return _moved_on(times, turns, day, both_ways=turns is midnights)[::way]


def _in_runs(
    context: TableContext, rows: Sequence[int], at: list[int], back: int, clock: bool
) -> list[int]:
    """Keep the restarts `at` some places if they part a desk's long runs: 9:00...16:00, 9:05."""
    # A few shuffled rows may rise by chance, and plain numbers are shuffled most often.
    by_chance = SHORTEST_RUN * back + 1 if clock else (SHORTEST_RUN + 1) * (back + 1)
    if not at or len(rows) <= by_chance or at[-1] == len(rows) - 1:
        return []
    return [] if _desk_changes(context, rows[at[0]]) else at


def _moved_on(times: array[float], turns: list[int], day: float, both_ways: bool) -> array[float]:
    """Begin a new day at each turn. With `both_ways`, 23:59 just after 0:01 is the day before."""
    marks = [0.0] * len(times)
    for i in range(1, len(times)) if both_ways else ():
        marks[i] = -day if times[i] - times[i - 1] > DAY - SLIGHTLY else 0
    for i in turns:
        marks[i] = day
    return array("d", map(add, times, accumulate(marks)))


def _only_midnights(times: Sequence[float], drops: dict[int, float], restarts: list[int]) -> bool:
    """Say whether a clock goes back only at midnight (23:58, 0:03) or a little (9:05, 9:03)."""
    slips = {i for i, fall in drops.items() if fall <= DAY / 2}
    slight = slips.isdisjoint(restarts) and all(drops[i] <= SLIGHTLY for i in slips)
    return max(times) < DAY and slight


def _drops(times: Sequence[float]) -> dict[int, float]:
    """Give how far the times fall, by the place at which they do."""
    return {i: times[i - 1] - times[i] for i in range(1, len(times)) if times[i] < times[i - 1]}


def _restarts(times: Sequence[float], drops: dict[int, float]) -> list[int]:
    """List the drops that take back most of a rising run, as in 9:00, 12:00, 16:00, 9:10."""
    begins, restarts = 0, []
    for i, fall in drops.items():
        if i - begins >= SHORTEST_RUN and fall > (times[i - 1] - times[begins]) / 2:
            restarts.append(i)
        if i in restarts[-1:] or times[i] < times[begins]:
            begins = i
    return restarts


def _ask_about_days(
    context: TableContext, field: Field, restart: int | None, shuffled: bool
) -> None:
    """Ask if the clock starts again (16:00, 9:05), or is shuffled beside unused dates."""
    dated = [x for x in context.profiles if x.kind in ("date", "stamp")]
    dates = {x: {date_and_time(text)[0] for text in x.counts} for x in dated}
    others = [x for x in dated if 1 < len(dates[x]) <= len(x.cells) / 2]
    answers = [*(Try({"date_column": x.option}) for x in others), *RESTARTS]
    if restart is not None:
        cell = context.table.where(field.profile.column, restart, "arrival")
        cause = "the clock starts again, so this could be a new day or the same day out of order"
        raise context.doubt(cause, answers, at=cell)
    if others and shuffled:
        cause = f"the times in {field} are in no order, and {others[0]} has several dates"
        raise context.doubt(cause, answers)


def _desk_changes(context: TableContext, row: int) -> bool:
    """Say whether a row is the first of a second desk (A, A, B), whose clock may start again."""
    desks = (x.cells for x in context.profiles if x.says("desk") and row < len(x.cells))
    return any(len(set(cells[:row])) == 1 and cells[row] != cells[0] for cells in desks)
