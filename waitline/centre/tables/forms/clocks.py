"""Points in time: times of day, date-times and ranges of them, with their zones."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from functools import lru_cache
from math import isnan
from operator import add
from typing import NamedTuple

from waitline.core.inputs.units import DAY, HOUR

from .dates import NO_DATE, date_and_time, day_of, shape_of
from .form import REMEMBERED, Form, Memo
from .numbers import two_decimals

OFFSET = r"(?:utc|gmt)? ?([+-])([0-9]{1,2})(?::?([0-9]{2}))?"
ZONE = rf"z|utc|msk|wib|wita|[a-z]{{2,4}}t|[a-z]+/[a-z_/-]+|{OFFSET.replace('([', '(?:[')}"
AREAS = "Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US|Canada"
PLACE = re.compile(rf" ?(?:{AREAS})/[A-Za-z_/-]+$")
NO_ZONE_DATA = "this computer has no time zone data; to get it, run: pip install tzdata"
FARTHEST = 14  # hours from Greenwich, on the Line Islands
# Hours east of Greenwich. A name that stands more than once has several meanings.
NAMES = {
    -10: "hst", -9: "akst", -8: "pst akdt", -7: "mst pdt", -6: "cst mdt", -5: "est cdt",
    -4: "ast edt clt", -3.5: "nst", -3: "adt brt art clst", -2.5: "ndt", -2: "brst",
    0: "z utc gmt wet", 1: "cet bst ist west wat", 2: "cest eet sast cat ist",
    3: "eest msk eat ast idt", 5: "pkt", 5.5: "ist", 6: "bst", 7: "wib ict",
    8: "cst awst sgt hkt wita pht", 9: "jst kst wit", 9.5: "acst", 10: "aest", 10.5: "acdt",
    11: "aedt", 12: "nzst", 13: "nzdt",
}  # fmt: skip
CLOCK = re.compile(
    NO_DATE + r"([0-9]{1,6})(?:[:.h]([0-5][0-9])(?:[:.]([0-5][0-9])(?:[.,]([0-9]{1,9}))?)?"
    rf"|(?= ?[ap])) ?(?:([ap])(?:\.? ?m\.?)?)? ?(?:({ZONE})|hrs?|uhr)?",
    re.IGNORECASE,
)
RANGE = re.compile(
    r"(.*\d )?(\d\d?(?:[:.h]?\d\d(?::\d\d)?)?) ?([ap]m)? ?(?:-|\u2013|to) ?"
    r"(\d\d?(?:[:.h]?\d\d(?::\d\d)?)?) ?([ap]m)?",
    re.IGNORECASE,
)


class HomeZone(NamedTuple):
    """A table's first zone, on whose clock all its times are put."""

    name: str = ""
    offsets: tuple[float, ...] = ()
    own_clock: bool = False  # a change of clocks is to be passed over

    def shift(self, zone: str, day: int, time: float) -> float:
        """Give what to add to a time in a zone. An ambiguous name matters only beside another."""
        if zone == self.name and "/" not in zone:
            return 0
        shifts = {home - x for home in self.offsets for x in offsets_of(zone, day, time)}
        near = {shift for shift in shifts if abs(shift) <= HOUR}  # a change of clocks
        if len(near or shifts) != 1:
            raise ValueError(
                f"the zone changes from {self.name} to {zone}, and the names do not say by how much"
            )
        return 0 if near and self.own_clock else (near or shifts).pop()


def lacks_data_for(cells: Iterable[str]) -> bool:
    """Say whether a cell ends in a place such as Europe/Berlin, and Python knows of none."""
    if not any(PLACE.search(cell) for cell in cells if "/" in cell):
        return False
    from zoneinfo import ZoneInfo

    try:
        ZoneInfo("Europe/London")
    except KeyError:  # as on Windows, which has no database of its own
        return True
    return False


def offsets_of(zone: str, day: int, time: float) -> tuple[float, ...]:
    """Give the seconds east of Greenwich that a zone may mean at some time of some day."""
    if match := re.fullmatch(OFFSET, zone.lower()):
        sign, hours, minutes = match.groups("0")
        if int(hours) > FARTHEST or int(minutes) > 59:
            raise ValueError("there is no such time zone")
        return (int(f"{sign}1") * (HOUR * int(hours) + 60 * int(minutes)),)
    if "/" in zone:
        from zoneinfo import ZoneInfo

        try:
            east = ZoneInfo(zone).utcoffset(datetime.fromordinal(day) + timedelta(seconds=time))
        except (KeyError, OSError, OverflowError):
            unknown = f"this computer does not know the time zone {zone}"
            raise ValueError(NO_ZONE_DATA if lacks_data_for([zone]) else unknown) from None
        return ((east or timedelta()).total_seconds(),)
    return tuple(HOUR * hours for hours, names in NAMES.items() if zone.lower() in names.split())


class Calendar(NamedTuple):
    """What it takes to put a column's times on a table's one scale."""

    origin: int  # the ordinal of the day from whose midnight dated times are counted
    orders: Mapping[str, str]  # of day, month and year, by the shape of the date
    home: HomeZone  # with no name, for a column that has no zones
    opens: float = 0  # on a twelve-hour clock with no am or pm, earlier times are pm


def clock_parts(text: str) -> tuple[float, int, str]:
    """Give a time of day in seconds, its decimals and its zone."""
    match = CLOCK.fullmatch(text)
    if not match:
        raise ValueError("not a time of day such as 9:05 or 09:05:30, as the others are")
    hours, minutes, seconds, fraction, half, zone = match.groups("")
    if half and not 1 <= int(hours) <= 12:
        raise ValueError("with am or pm the hour must be from 1 to 12")
    hour = int(hours) % 12 + (12 if half in "pP" else 0) if half else int(hours)
    whole = HOUR * hour + 60 * int(minutes or 0) + int(seconds or 0)
    return whole + float(f"0.{fraction}"), len(fraction), zone


def _time(calendar: Calendar, text: str, day: int, latest: float) -> tuple[float, int]:
    """Read a time of day, and put it on the table's clock."""
    time, decimals, zone = clock_parts(text)
    if time > latest:
        raise ValueError("there is no such time of day")
    if bool(zone) != bool(calendar.home.name):
        raise ValueError("some rows have a time zone and some do not")
    time += DAY / 2 if time < calendar.opens else 0
    return time + (calendar.home.shift(zone, day, time) if zone else 0), decimals


def clock_form(calendar: Calendar) -> Form:
    """Make the form of times of day. A stopwatch's hours may run past 24."""
    how = "clock times" + (" on a twelve-hour clock" if calendar.opens else "")
    return Form(how, "clock", lambda text: _time(calendar, text, calendar.origin, float("inf")))


def stamp_form(calendar: Calendar) -> Form:
    """Make the form of date-times. Dates and times repeat, so each different one is read once."""

    @lru_cache(maxsize=REMEMBERED)
    def day(text: str) -> int:
        return day_of(text, calendar.orders.get(shape_of(text), calendar.orders[""]))

    def parse(text: str) -> tuple[float, int]:
        date, time = date_and_time(text)
        midnight = (day(date) - calendar.origin) * DAY
        seconds, decimals = _time(calendar, time, day(date), DAY) if time else (0, 0)
        return midnight + seconds, decimals

    days = Memo(lambda text: ((day(text) - calendar.origin) * DAY, 0))
    times = Memo(lambda text: _time(calendar, text, calendar.origin, DAY))

    def bulk(text: str) -> tuple[Iterable[float], int] | None:
        """Split cells that are a date, one mark and a time, as nearly all are."""
        text = text.replace(" AM", "AM").replace(" PM", "PM")
        mark, rows = " " if " " in text else "T", text.count("\n") + 1
        text, blanks = re.subn("(?m)^$", mark, text) if text.count(mark) < rows else (text, 0)
        words = text.replace("\n", mark).split(mark)
        if len(words) != 2 * rows or "/" in calendar.home.name:  # a place's offset needs the date
            return None
        midnights, seconds = map(days.__getitem__, words[::2]), map(times.__getitem__, words[1::2])
        values = list(map(add, midnights, seconds))
        good = not isnan(sum(values)) or sum(map(isnan, values)) == blanks
        return (values, times.decimals) if good else None

    how = "dates and times" + (" on a twelve-hour clock" if calendar.opens else "")
    return Form(how, "dated", parse, bulk=bulk)


def moment_of(text: str, pattern: str) -> datetime:
    """Read a time by strptime. As numbers, 0905 may have lost its first 0 and 9.50 its last."""
    if pattern in ("%H%M", "%H%M%S") and text:
        text = text.zfill(len(pattern))
    try:
        return datetime.strptime(two_decimals(text) if pattern == "%H.%M" else text, pattern)
    except (ValueError, re.error):
        raise ValueError(f"not a time in the format {pattern}") from None


def formatted_form(calendar: Calendar, pattern: str) -> Form:
    """Make the form of times in a format of strptime's."""
    dated = re.search("%[djcxF]", pattern)

    def parse(text: str) -> tuple[float, int]:
        at = moment_of(text, pattern)
        day = at.toordinal() if dated else calendar.origin
        time = HOUR * at.hour + 60 * at.minute + at.second + at.microsecond / 1e6
        time += DAY / 2 if time < calendar.opens else 0
        time += calendar.home.shift(f"{at:%z}", day, time) if at.tzinfo else 0
        return (day - calendar.origin) * DAY + time, 6 if at.microsecond else 0

    return Form(f"times as {pattern}", "dated" if dated else "clock", parse)


def halves(text: str) -> tuple[str, str]:
    """Split a range such as 08:00-08:15, 0800-0815 or 11-12 PM into two times."""
    match = RANGE.fullmatch(text)
    if not match:
        return text, ""
    day, start, own_half, end, half = match.groups("")
    start, end = (re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", x) for x in (start, end))
    start, end = (x + ":00" if x.isdigit() else x for x in (start, end))
    if half and not own_half:  # 11:30-12:00 PM begins in the morning
        turns = end.startswith("12") and not start.startswith("12")
        own_half = {"a": "pm", "p": "am"}[half[0].lower()] if turns else half
    return f"{day}{start} {own_half}".strip(), f"{end} {half}".strip()
