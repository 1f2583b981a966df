"""Reads clock times and date-times, on one calendar for a whole table."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import partial
from itertools import count
from math import nan
from operator import add, itemgetter

from ..numbers import succeeds
from ..text import plain
from ..units import DAY, HOUR
from .dates import NO_DATE, date_first, day_of, day_of_or_nan, possible_orders, weekday_of
from .durations import Marks, two_decimals
from .table import CellReader, Column, Hints, Memo, Table, Times

CLOCK = re.compile(
    NO_DATE
    + r"([0-9]{1,6})(?:[:.h]([0-5][0-9])(?:[:.]([0-5][0-9])(?:[.,]([0-9]{1,9}))?)?|(?= ?[ap]))"
    r" ?(?:([ap])(?:\.?m\.?)?)? ?"
    r"(?:(z|utc|gmt)|(?:utc|gmt)?([+-][0-9]{2}):?([0-9]{2})?|[a-z]{2,3}t|hrs?|uhr)?",
    re.IGNORECASE,
)
DATE_AND_TIME = re.compile(
    r"(?m)^(.*?)(?:(?:[T:_]|,? +)([0-9]{1,2}[:.][0-9]{2}(?![0-9]*[./-][0-9]{4}$).*))?$"
)


class Calendar:
    """What the time columns of one table share: the order of dates, the first day, the zone."""

    def __init__(self, table: Table, hints: Hints, marks: Marks) -> None:
        """Start with nothing read."""
        self.table, self.hints, self.marks = table, hints, marks
        self.order = hints.date_order
        self.first_day: int | None = None  # dated times count seconds from its midnight
        self.zone: int | None = None  # the first one seen, in seconds east
        self.says_half = False  # some time has am, pm or a zone, so its hour is beyond doubt
        self.format: str | None = None  # of numbers that proved to be clock times

    def clock_reader(self, dated: bool = False) -> CellReader:
        """Make a reader of times of day, which holds a column to having zones or not."""
        zoned: list[bool] = []

        def clock(text: str) -> tuple[float, int]:
            match = CLOCK.fullmatch(text or ("0:00" if dated else ""))  # midnight may be left out
            if not match:
                raise ValueError("not a time of day such as 9:05 or 09:05:30, as the others are")
            hours, minutes, seconds, fraction, half, utc, east, east_minutes = match.groups()
            if half and not 1 <= int(hours) <= 12:
                raise ValueError("with am or pm the hour must be from 1 to 12")
            hour = int(hours) % 12 + (12 if half in "pP" else 0) if half else int(hours)
            value = HOUR * hour + 60 * int(minutes or 0) + int(seconds or 0)
            if dated and value > DAY:
                raise ValueError("there is no such time of day")
            if east and (abs(int(east)) > 14 or int(east_minutes or 0) > 59):
                raise ValueError("there is no such time zone")
            zoned[:] = zoned or [bool(utc or east)]
            if zoned != [bool(utc or east)]:
                raise ValueError("some rows have a time zone and some do not")
            if zoned[0]:
                zone = HOUR * int(east or 0) + 60 * int(f"{(east or '+')[0]}{east_minutes or 0}")
                self.zone = zone if self.zone is None else self.zone
                value += self.zone - zone
            self.says_half |= bool(half or zoned[0])
            return (value + float(f".{fraction}"), len(fraction)) if fraction else (value, 0)

        return clock

    def since_first(self, day: int) -> float:
        """Give the seconds from the first day read to another."""
        self.first_day = day if self.first_day is None else self.first_day
        return (day - self.first_day) * DAY

    def days(
        self, column: Column, role: str, texts: list[str], first_row: Callable[[int], int]
    ) -> list[float]:
        """Give the midnight of each of a column's different dates, NaN for one that is none."""
        weekdays = self._weekdays(column)
        readings = possible_orders(texts, weekdays)
        if not self.order and len(readings) > 1:
            shapes = [
                [(x or 0) - next(filter(None, days), 0) for x in days] for days in readings.values()
            ]
            differing = [i for i, each in enumerate(zip(*shapes)) if len(set(each)) > 1]
            words = {"dmy": "day/month", "mdy": "month/day", "ymd": "year first"}
            doubt = " or ".join(words[order] for order in readings)
            if differing:
                raise self.table.refusal(
                    f"{self.table.where(column, first_row(differing[0]), role)}: could be {doubt}",
                    f"Say which with {' or '.join(f'--date-order {order}' for order in readings)}",
                )
            self.table.notes.append(
                f"The date '{texts[0]}' could be {doubt}; here each gives the same result."
            )
        order = self.order or next(iter(readings))
        if not re.match(r"\d{4}\D|$", texts[0]):  # such a date says nothing of the others' order
            self.order = order
        days = [day_of_or_nan(text, order) for text in texts]
        return [self.since_first(int(day)) if day == day else nan for day in days]

    def _weekdays(self, column: Column) -> dict[str, int]:
        """Give the weekday that the table names beside each of a column's first dates."""
        for other in self.table.columns:
            days = list(map(weekday_of, other.sample))
            if days and None not in days:
                dates = (date_and_time(text)[0] for text in column.sample)
                return {text: day or 0 for text, day in zip(dates, days)}
        return {}

    def stamps(self, column: Column, role: str) -> Times:
        """Read date-times. Dates and times repeat, so each different one is read once."""
        ids: defaultdict[str, int] = defaultdict(count().__next__)
        which, seconds, memo = array("i"), array("d"), Memo(self.clock_reader(dated=True))
        for text in column.texts():
            dates, times = _dates_and_times(text)
            which.extend(map(ids.__getitem__, dates))
            seconds.extend(map(memo.__getitem__, times))
        days = self.days(column, role, list(map(plain, ids)), which.index)

        def stamp(text: str) -> tuple[float, int]:
            day, time = date_and_time(text)
            day_of(day, self.order or "dmy")
            return memo.reader(time)

        values = array("d", map(add, map(days.__getitem__, which), seconds))
        return Times(column, values, memo.decimals, "dated", "dates and times", stamp)

    def formatted(self, column: Column, form: str) -> Times:
        """Read times in a format of strptime's."""
        dated = bool(re.search("%[djcx]", form))
        self.says_half = self.says_half or form not in ("%H%M", "%H%M%S", "%H.%M")

        def formatted(text: str) -> tuple[float, int]:
            moment = _parse(text, form)
            east = moment.utcoffset()
            value = (
                HOUR * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6
            )
            if east is not None:
                self.zone = int(east.total_seconds()) if self.zone is None else self.zone
                value += self.zone - east.total_seconds()
            return value + (
                self.since_first(moment.toordinal()) if dated else 0
            ), 6 if moment.microsecond else 0

        return Times(
            column,
            *column.read(formatted),
            "dated" if dated else "clock",
            f"times as {form}",
            formatted,
        )


def date_and_time(text: str) -> tuple[str, str]:
    """Split one cell into its date and its time, which may be empty."""
    day, time = DATE_AND_TIME.findall(date_first(text.replace("\n", " ")))[0]
    return day, time


def _dates_and_times(text: str) -> tuple[Iterable[str], Iterable[str]]:
    """Split a chunk of date-times, a cell to a line, into their dates and their times."""
    for mark in " T":  # nearly all are a date, one mark and a time, which is quickly split
        if re.fullmatch(rf"(?:[0-9/.-]{{6,10}}{mark}[0-9][0-9]?[:.][^{mark}\n]*\n)*", text + "\n"):
            words = text.replace("\n", mark).split(mark)
            return words[::2], words[1::2]
    if re.fullmatch(r"(?:[0-9/.-]{6,10} [0-9:]+ [AP]M\n)*", text + "\n"):
        words = text.replace(" AM", "AM").replace(" PM", "PM").split()
        return words[::2], words[1::2]
    text = "\n".join(map(date_first, map(plain, text.split("\n"))))
    compact = r"(?m)^(\d{8})[T _](\d\d)(\d\d)(?=\d\dZ?$|$)(\d\d)?"
    pairs = DATE_AND_TIME.findall(re.sub(compact, _spelt_out, text))
    return map(itemgetter(0), pairs), map(itemgetter(1), pairs)


def _spelt_out(match: re.Match[str]) -> str:
    """Put the colons into a compact date-time."""
    return f"{match[1]} {match[2]}:{match[3]}:{match[4] or '00'}"


def _parse(text: str, form: str) -> datetime:
    """Read a time in a format. As numbers, 0905 may have lost its first 0 and 9.50 its last."""
    if form in ("%H%M", "%H%M%S"):
        text = text.zfill(len(form))
    elif form == "%H.%M":
        text = two_decimals(text)
    try:
        return datetime.strptime(text, form)
    except (ValueError, re.error):
        raise ValueError(f"not a time in the format {form}") from None


def fits(form: str, column: Column) -> bool:
    """Say whether most of a column's first cells are in a format."""
    texts = [text for text in column.sample[:50] if text]
    return 2 * sum(succeeds(partial(_parse, form=form), text) for text in texts) > len(texts)
