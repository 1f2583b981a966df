"""Tells the form of a column of points in time: the order of its dates, its zone, its format."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain, product
from statistics import median, median_low

from waitline.core.inputs.numbers import succeeds
from waitline.core.inputs.units import DAY, HOUR

from ..forms.clocks import (
    NO_ZONE_DATA,
    PLACE,
    ZONE,
    Calendar,
    HomeZone,
    clock_form,
    clock_parts,
    formatted_form,
    lacks_data_for,
    moment_of,
    offsets_of,
    stamp_form,
)
from ..forms.dates import ORDERS, date_and_time, day_or_none, shape_of, weekday_of
from ..forms.numbers import SHEET_DAY, UNIX_DAY, UNIX_UNITS, days_form, unix_form
from ..hints import Doubt, Try
from ..profile import KIND_CELLS, Profile, TableContext, derived
from .checks import steps_back
from .fields import SURE_ENDINGS, Field, are_day_fractions, format_in, length_field, number_field

UNIX_TIMES = (6e8, 2.2e9)  # seconds: the years 1989 to 2039
SHEET_DAYS = (36_000, 55_000)  # a spreadsheet's day numbers: the years 1998 to 2050
DAYS_APART = 180  # on average; dates that lie further apart have had the day taken for the year
OPENS_BY = 7 * HOUR  # on a clock with no am or pm, no afternoon time comes later than this
EARLIEST_HOUR = 5  # at which a centre opens; numbers that begin below it are likelier to be plain
HALF_DAY_HOURS = 9  # different hours; with so many, a top hour of 12 is no sign of a clock
ZONE_HOURS = 15  # no zone is so many hours from Greenwich, so such an offset is in minutes
SHEET_DECIMALS = 6  # the fewest in which a day number can hold whole seconds
SHEET_ROWS = 4  # of whole seconds; fewer may be so by chance
SHEET_SLACK = 0.05  # seconds; rounding to six decimals of a day moves a time by up to 0.043
ROWS_A_DAY = 20  # numbers that lie so close together look like a queue's days
# Numbers that may be clock times, by the --time-format that says so.
CLOCK_NUMBERS = {
    "%H%M": r"([01]?[0-9]|2[0-3])([0-5][0-9])",
    "%H%M%S": r"([01]?[0-9]|2[0-3])([0-5][0-9])[0-5][0-9]",
    "%H.%M": r"([01]?[0-9]|2[0-3])(?:[.,]([0-5][0-9]?))?",
}


def point_field(context: TableContext, profile: Profile, own_clock: bool = False) -> Field:
    """Read a column as points in time. With `own_clock`, a change of clocks is passed over."""
    given = context.hints.time_format or ""
    if "%" in given and fits(given, profile):
        return formatted(context, profile, given, own_clock)
    if profile.kind in ("stamp", "clock") and lacks_data_for(profile.counts):
        return _without_places(context, profile)
    if profile.kind in ("stamp", "date"):
        return _stamps(context, _with_zone(context, profile), own_clock)
    stopwatch = profile.kind == "clock" and format_in(profile.column.heading) == "m:ss"
    if profile.kind == "length" or stopwatch:
        return length_field(context, profile)
    if profile.kind == "clock" or ":" in profile.longest:
        home = _home(context, profile.counts, own_clock)
        calendar = Calendar(context.origin or UNIX_DAY, {}, home)
        opens = _opening(Field(profile, clock_form(calendar)))
        return Field(profile, clock_form(calendar._replace(opens=opens)), note=_twelve_hours(opens))
    plain = number_field(context, profile, profile.unit or context.hints.unit)
    if given == "days":
        return Field(profile, days_form(context.marks, "day numbers", "length"))
    return plain if given in ("number", "gaps") else _numbers_as_times(context, plain)


def _without_places(context: TableContext, profile: Profile) -> Field:
    """Read `9:00 Europe/Berlin` with no zone data: enough to find its role, but not to use it."""
    bare = partial(PLACE.sub, "")
    form = point_field(context, derived([profile], bare, profile.column.heading)).form
    lenient = form._replace(parse=lambda text: form.parse(bare(text)), bulk=None)
    return Field(profile, lenient, context.about(profile, "time", NO_ZONE_DATA))


def fits(pattern: str, profile: Profile) -> bool:
    """Say whether most of a column's first cells are in a format."""
    texts = [text for text in profile.cells[:KIND_CELLS] if text]
    return 2 * sum(succeeds(partial(moment_of, pattern=pattern), x) for x in texts) > len(texts)


def formatted(
    context: TableContext, profile: Profile, pattern: str, own_clock: bool = False
) -> Field:
    """Read a column in a format of strptime's, which some of its cells fit."""
    read = partial(moment_of, pattern=pattern)
    first = next(read(text) for text in profile.counts if succeeds(read, text))
    home = _home(context, [f"0:00{first:%z}"], own_clock)
    calendar = Calendar(context.origin or first.toordinal(), {}, home)
    field = Field(profile, formatted_form(calendar, pattern))
    context.origin = calendar.origin if field.form.axis == "dated" else context.origin
    opens = _opening(field) if pattern in CLOCK_NUMBERS else 0
    form = formatted_form(calendar._replace(opens=opens), pattern)
    return Field(profile, form, note=_twelve_hours(opens))


def _stamps(context: TableContext, profile: Profile, own_clock: bool) -> Field:
    """Read date-times."""
    dates, times = zip(*map(date_and_time, profile.counts))
    orders, doubt, note = date_orders(context, profile, dates)
    calendar = Calendar(context.origin or UNIX_DAY, orders, _home(context, times, own_clock))
    opens = _opening(Field(profile, stamp_form(calendar)))
    form = stamp_form(calendar._replace(opens=opens))
    return Field(profile, form, doubt, _twelve_hours(opens) or note)


def date_orders(
    context: TableContext, profile: Profile, dates: Iterable[str]
) -> tuple[dict[str, str], Doubt | None, str]:
    """Give the order of each shape of date in a column, with a doubt or a note if that is open."""
    texts = list(dict.fromkeys(dates))
    orders, doubt, note = {"": context.hints.date_order or "dmy"}, None, ""
    for shape in dict.fromkeys(map(shape_of, texts)) if not context.hints.date_order else ():
        own = [text for text in texts if shape_of(text) == shape]
        readings = _open_orders(context, profile, own)
        orders[shape] = next(iter(readings))
        days = [[day - min(each) for day in each] for each in readings.values()]
        could = f"could be {' or '.join(ORDERS[order] for order in readings)}"
        if any(each != days[0] for each in days):
            # The option holds for the dates of every shape: 01.03.21 and 01/14/2021 alike.
            whole = _least_contradicted(list(ORDERS), [(text, None) for text in texts])
            fitting = [order for order in readings if order in whole] or whole
            could = (
                f"could be {' or '.join(ORDERS[x] for x in dict.fromkeys([*readings, *fitting]))}"
            )
            doubt = context.about(
                profile, "date", could, *(Try({"date_order": x}) for x in fitting)
            )
        elif len(readings) > 1:
            note = f"The date '{own[0]}' {could}; here each gives the same result."
    days_read = [day for x in texts if (day := day_or_none(x, orders.get(shape_of(x), orders[""])))]
    context.origin = context.origin or median_low(days_read or [0])
    return orders, doubt, note


def _least_contradicted(orders: list[str], dates: Collection[tuple[str, int | None]]) -> list[str]:
    """Keep the orders that the fewest dates and weekdays deny: 13/02/2024 is not month first."""
    faults = dict.fromkeys(orders, 0)
    for order, (text, weekday) in product(orders, dates):
        day = day_or_none(text, order)
        faults[order] += not day or weekday not in (None, (day - 1) % 7)
    return [order for order in orders if faults[order] == min(faults.values())]


def _dates_beside(profile: Profile, other: Profile) -> set[tuple[str, int | None]]:
    """Give dates to test an order on: another column's 13/02/2024, or our own beside `Thu`."""
    if other.kind in ("stamp", "date"):
        return {(date_and_time(text)[0], None) for text in other.counts}
    if other.names_weekdays:
        return {(date_and_time(x)[0], weekday_of(y)) for x, y in zip(profile.cells, other.cells)}
    return set()


def _open_orders(context: TableContext, profile: Profile, texts: list[str]) -> dict[str, list[int]]:
    """Give the orders that nothing rules out, closest days first: 01/02/2024 leaves two."""
    orders = ["dmy", "ymd"] if "." in texts[0] else list(ORDERS)
    orders = _least_contradicted(orders, [(text, None) for text in texts])
    if len(orders) > 1 and any(re.match(r"\d\d?\W\d|\d{5,8}$", text) for text in texts):
        if {"dmy", "mdy"} <= {*orders}:  # one date anywhere in the file may settle it
            starts = (re.findall(r"(?m)^[0-9/.-]{5,10}", text) for text in profile.column.texts())
            alike = (x for x in chain.from_iterable(starts) if shape_of(x) == shape_of(texts[0]))
            texts = list({*texts, *alike})
        orders = _least_contradicted(orders, [(text, None) for text in texts])
        for other in context.profiles:
            orders = _least_contradicted(orders, _dates_beside(profile, other))
    return _closest(orders, texts)


def _closest(orders: list[str], texts: list[str]) -> dict[str, list[int]]:
    """Give each different reading of some dates, such as 01/02/24, unless it scatters them."""
    readings: dict[str, list[int]] = {}
    for order in orders:
        days = [day for text in texts if (day := day_or_none(text, order))] or [0]
        if days not in readings.values():
            readings[order] = days
    apart = {x: (max(days) - min(days)) / max(1, len(days) - 1) for x, days in readings.items()}
    most = max(DAYS_APART, 3 * min(apart.values()))
    return {x: readings[x] for x in sorted(apart, key=apart.__getitem__) if apart[x] <= most}


def _home(context: TableContext, times: Iterable[str], own_clock: bool) -> HomeZone:
    """Give the table's first zone, or none if a column's first time has none."""
    for text in times:
        with suppress(ValueError):
            time, _, zone = clock_parts(text)
            if not zone:
                break
            if not context.home.name:
                context.home = HomeZone(zone, offsets_of(zone, context.origin or UNIX_DAY, time))
            return context.home._replace(own_clock=own_clock)
    return HomeZone()


def _with_zone(context: TableContext, profile: Profile) -> Profile:
    """Join a column of zones (CET, CEST) to date-times with none, unless it spoils the order."""
    if profile.says("utc") or re.search(rf"(?i):\d\d ?({ZONE})$", profile.longest):
        return profile
    for other in context.profiles:
        zones = [_zone(text) for text in other.counts]
        worded = other.says("zone", "utc") or other.kind == "text"
        if worded and all(re.fullmatch(f"(?i){ZONE}", zone) for zone in zones):
            places = sum("/" in zone for zone in zones)
            if places > 1 or (not places and len(zones) == 1):
                continue  # the customers' own zones, or one that never changes
            if lacks_data_for(zones):
                text = f"The zones in {other} were not used, so a change of clocks is not seen"
                context.note_once(f"{text}: {NO_ZONE_DATA}.")
            if not _are_zones(zones):
                continue
            heading = profile.column.heading
            made = derived([profile, other], lambda x, y: x and f"{x} {_zone(y)}", heading)
            made.option, made.parts = profile.option, ()
            moved, bare = (steps_back(_stamps(context, x, False).known) for x in (made, profile))
            return made if moved <= bare else profile
    return profile


def _zone(text: str) -> str:
    """Write a zone that may be given in hours or minutes: 5.5 and 330 are +05:30."""
    if not re.fullmatch(r"[+-]?([0-9]{1,2}(\.[0-9]{1,2})?|[1-9][0-9]0)", text):
        return text
    minutes = round(abs(float(text)) * (60 if abs(float(text)) < ZONE_HOURS else 1))
    return f"{'-' if text[0] == '-' else '+'}{minutes // 60:02}:{minutes % 60:02}"


def _are_zones(zones: Sequence[str]) -> bool:
    """Say whether all of some names are known zones."""
    with suppress(ValueError):
        return all(offsets_of(zone, UNIX_DAY, 0) for zone in zones)
    return False


def on_twelve_hours(field: Field) -> bool:
    """Say whether times could be on a twelve-hour clock: unmarked and before 13:00, as 1:15."""
    marked = re.search(r"(?i)\d ?([ap]\.?m?\.?|z|[a-z]{3,4})$|:\d\d[+-]\d", field.profile.longest)
    written = field.form.axis in ("clock", "dated") and not field.form.unix_unit
    return written and not marked and all(HOUR <= x % DAY < 13 * HOUR for x in field.known if x)


def _opening(field: Field) -> float:
    """Give the time before which a clock means pm, as in 9:00, 12:50, 1:10; and else 0."""
    times = sorted({time % DAY // 60 * 60 for time in field.known})
    if len(times) < 2 or not HOUR <= times[0] < OPENS_BY or not on_twelve_hours(field):
        return 0
    night, opens = max((b - a, b) for a, b in zip(times, times[1:]))
    falls = [(a, b) for a, b in zip(field.known, field.known[1:]) if a > b and a // DAY == b // DAY]
    falls_past_opening = any(b % DAY < opens <= a % DAY for a, b in falls)
    gap_at_noon = times[0] + DAY / 2 - times[-1]
    return opens if falls_past_opening and night > gap_at_noon else 0


def _twelve_hours(opens: float) -> str:
    """Word the note on a twelve-hour clock, if it is one."""
    before = f"times before {opens // HOUR:.0f}:{opens % HOUR // 60:02.0f} were read as pm"
    return f"The clock has no am or pm and runs from 12 on to 1, so {before}." if opens else ""


def _numbers_as_times(context: TableContext, plain: Field) -> Field:
    """Recognise numbers that are really times: Unix times, a spreadsheet's, 0752 or 8.42."""
    profile, numbers = plain.profile, number_field(context, plain.profile, "nanoseconds")
    middle = median(numbers.known or [0])
    if context.pattern and fits(context.pattern, profile):
        return formatted(context, profile, context.pattern)
    for unit, size in UNIX_UNITS.items():
        allowed = profile.unit in (None, "seconds", unit)
        if allowed and UNIX_TIMES[0] < middle / size < UNIX_TIMES[1]:
            context.origin = context.origin or UNIX_DAY + int(middle / size // DAY)
            return Field(profile, unix_form(context.marks, unit, context.origin))
    if profile.unit or context.hints.unit == "days":
        return plain
    for pattern in ("%Y%m%d%H%M%S", "%Y%m%d%H%M"):
        if len(f"{middle:.0f}") == len(pattern) + 2 and fits(pattern, profile):
            return formatted(context, profile, pattern)
    if are_day_fractions(numbers):
        return Field(profile, days_form(context.marks, "fractions of a day", "clock"))
    if SHEET_DAYS[0] < min(numbers.known or [0]) <= middle < SHEET_DAYS[1]:
        return _sheet_days(context, plain, numbers)
    return _numbers_as_clock(context, plain)


def _sheet_days(context: TableContext, plain: Field, numbers: Field) -> Field:
    """Read day numbers that hold whole seconds, as 45322.378472 does; ask if they only may."""
    known, decimals = numbers.known, numbers.decimals
    whole = all(abs(x * DAY - round(x * DAY)) < SHEET_SLACK for x in known)
    if whole and decimals >= SHEET_DECIMALS and len(known) >= SHEET_ROWS:
        context.origin = context.origin or SHEET_DAY + int(known[0])
        zero = context.origin - SHEET_DAY
        form = days_form(context.marks, "a spreadsheet's day numbers", "dated", zero)
        return Field(plain.profile, form)
    if decimals > 3 and max(known) - min(known) < len(known) / ROWS_A_DAY:
        return _time_or_number(context, plain, "days", "looks like a date saved as a day number")
    return plain


def _time_or_number(context: TableContext, plain: Field, time_format: str, cause: str) -> Field:
    """Leave it in doubt whether numbers are times in some format."""
    answers = (Try({"time_format": each}) for each in (time_format, "number"))
    return replace(plain, doubt=context.about(plain.profile, "time", cause, *answers))


def _as_clock(pattern: str, texts: list[str]) -> list[re.Match[str]]:
    """Give the hour and minute of each number (752, 810), or nothing if one has none (775)."""
    if "." in pattern and not re.search(r"[.,]\d\d", " ".join(texts)):
        return []
    short = 3 if pattern == "%H%M" and len(texts) > 2 * SURE_ENDINGS else 0  # 5 for 0:05
    found = [hit for x in texts if (hit := re.fullmatch(CLOCK_NUMBERS[pattern], x.zfill(short)))]
    return found if len(found) == len(texts) else []


def _numbers_as_clock(context: TableContext, plain: Field) -> Field:
    """Read numbers such as 0752, 0810 as clock times; ask if their digits only suggest it."""
    texts = [text for text in plain.profile.counts if re.search("[0-9]", text)]
    dated = any(other.kind == "date" or other.says("date") for other in context.profiles)
    padded = any(re.match("0[0-9]", text) for text in texts)
    for pattern in CLOCK_NUMBERS:
        if not (found := _as_clock(pattern, texts)):
            continue
        hours = {int(match[1]) for match in found}
        endings = len({match[2] for match in found}) if len(hours) > 1 else 0
        stops_at_twelve = max(hours) == 12 and len(hours) < HALF_DAY_HOURS  # 1150, 1240, 115
        by_day = min(hours) >= EARLIEST_HOUR or stops_at_twelve
        by_zeros = padded and (endings or by_day)  # 0752, 0758
        by_date = dated and endings and by_day  # 752, 810 beside 2024-01-31
        if endings >= SURE_ENDINGS or by_zeros or by_date:
            context.pattern = pattern
            return formatted(context, plain.profile, pattern)
        if by_day and endings > max(2, len(hours)):
            cause = "could be a clock time or a plain number"
            return _time_or_number(context, plain, pattern, cause)
    return plain
