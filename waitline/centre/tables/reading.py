"""Reads every row of a log by its mapping: its arrival, service, wait and fate."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress, count, islice, repeat
from math import isfinite, isnan, nan
from operator import add, mod, mul, not_, sub
from statistics import median
from typing import NamedTuple

from waitline.core.inputs.units import DAY, HOUR, UNITS

from .faults import UNSERVED, USED, Faults, missing, negative
from .hints import Try
from .mapping.checks import between, steps_back
from .mapping.fields import UNIT_ANSWERS, Field
from .mapping.recipes import LogMapping
from .profile import Profile, TableContext

ZERO_TIME = re.compile(r"0|(0000-00-00|0001-01-01|1970-01-01|1900-01-01)([ T]0[\d:.+Z]*)?")
FURTHEST = 3650 * DAY  # that a start or an end may be from its arrival
APART = 3 * HOUR  # from every other time, a time of 0:00:00 stands for none
CROWD = 20  # times the usual step, or the usual number at one time, is not chance
CHANCE_ZEROS = 2  # arrivals may truly come at time 0, or at midnight
NEGATIVE = "a duration cannot be negative"


class TimeValues(NamedTuple):
    """A column's values, with NaN for a bad cell."""

    values: array[float]
    decimals: int  # the most that any was written with
    unit: str | None
    axis: str  # as a Form's


class LogRows:
    """One pass over a log. It leaves every row's `arrivals`, `services`, `waits` and `faults`."""

    def __init__(
        self, context: TableContext, mapping: LogMapping, lost: Mapping[Profile, set[str]]
    ) -> None:
        """Read. `lost` has the cells that mark those never served."""
        self.context, self.mapping, self.faults = context, mapping, Faults(context)
        self.cells: dict[str, tuple[Field, array[float]]] = {}  # each of these must be good
        self.arrivals = self._points("arrival", mapping.arrival)
        self.waits: TimeValues | None = None
        self.services = self._services()
        if mapping.less_wait == "arrival":
            self.arrivals = self._less_wait(self.arrivals)
        day = mapping.dates.get("arrival", mapping.arrival)
        on_calendar = self.arrivals.axis == "dated" and day.form.on_calendar
        self.faults.leave_out_others(self.arrivals.values, self.services.values, on_calendar)
        self._mark_unserved(lost)
        self._mark_bad()
        self.cells.clear()  # the largest logs have no memory to spare

    def _read(self, role: str, field: Field) -> TimeValues:
        """Read a column whose every cell must be good."""
        times = TimeValues(*field.read(), field.form.unit, field.form.axis)
        self.cells[role] = field, times.values
        return times

    def _points(self, role: str, field: Field) -> TimeValues:
        """Read times, and put them on their days if a column gives those."""
        times, day = self._read(role, field), self.mapping.dates.get(role)
        if self.mapping.gaps and role == "arrival" and next(field.blanks(times.values), None) == 0:
            times.values[0] = 0  # the first customer has nobody to follow
        if not day or (times.axis == "number" and not steps_back(times.values)):
            return times
        days = self._read("date" if role == "arrival" else f"{role}'s date", day).values
        if day.form.relative_days and min(days) == max(days):
            return times  # one weekday throughout may be several days, so the clock is watched
        longest = max(filter(isfinite, times.values), default=0)
        length = DAY / UNITS[times.unit] if times.unit else day_beyond(longest)
        values = array("d", map(add, times.values, (x / DAY * length for x in days)))
        return times._replace(values=values, axis="days" if times.axis == "number" else "dated")

    def _between(self, earlier: TimeValues, later: TimeValues, role: str) -> TimeValues:
        """Give the time from some points to the starts or the ends."""
        period = 0 if earlier.axis == later.axis == "dated" else self.mapping.periods[role]
        first = self.cells["arrival"][1] if earlier.axis == "days" else earlier.values
        values = between(first, later.values, period, self.mapping.night if role == "end" else DAY)
        axis = "number" if later.axis == "number" else "length"
        decimals = max(earlier.decimals, later.decimals)
        return TimeValues(values, decimals, later.unit or earlier.unit, axis)

    def _services(self) -> TimeValues:
        """Read the service times, and on the way the waits."""
        mapping, begun = self.mapping, self.arrivals
        if mapping.start and mapping.start is not mapping.arrival:
            begun = self._points("start", mapping.start)
            if "start" in mapping.periods:
                waits = self._between(self.arrivals, begun, "start")
                known = array("d", (x if x >= 0 else nan for x in waits.values))
                self.waits = waits._replace(values=known)
                if begun.axis == "clock" and self.arrivals.axis == "dated":
                    starts = array("d", map(add, self.arrivals.values, waits.values))
                    begun = begun._replace(values=starts, axis="dated")
        if mapping.wait:
            self.waits = self._read("wait", mapping.wait)
        if mapping.service:
            if mapping.wait or mapping.less_wait != "service":
                self.cells.pop("start", None)  # it is then only for comparison
            services = self._read("service", mapping.service)
        else:
            assert mapping.end
            services = self._between(begun, self._points("end", mapping.end), "end")
        if not mapping.less_wait:
            self.cells.pop("wait", None)
        return self._less_wait(services) if mapping.less_wait == "service" else services

    def _less_wait(self, times: TimeValues) -> TimeValues:
        """Take the waits off the starts or the stays: 9:05 less 3 minutes is 9:02."""
        assert self.waits
        size = UNITS.get(self.waits.unit or "", 0) / UNITS[times.unit] if times.unit else 1
        if not size:
            raise self.context.doubt(f"the waits in {self.mapping.wait} have no unit", UNIT_ANSWERS)
        rest = array("d", map(sub, times.values, map(mul, self.waits.values, repeat(size))))
        decimals = max(times.decimals, self.waits.decimals if size >= 1 else 6)
        return times._replace(values=rest, decimals=decimals)

    def _mark_unserved(self, lost: Mapping[Profile, set[str]]) -> None:
        """Mark the rows never served: by their outcome, or as `9:00,,` or `9:00,0:00,0:00`."""
        for profile, cells in lost.items():
            self.faults.mark(profile.column.rows_with(cells), UNSERVED)
        arrived = self.cells["arrival"][1]
        for role in self.cells.keys() & {"service", "start", "end", "wait"}:
            field, values = self.cells[role]
            blanks = (row for row in field.blanks(values) if not isnan(arrived[row]))
            self.faults.mark(blanks, UNSERVED)
        if {"start", "end"} <= self.cells.keys():
            (start, starts), (end, ends) = self.cells["start"], self.cells["end"]
            if start.form.axis == end.form.axis == "clock":
                self.faults.mark(compress(count(), map(not_, map(max, starts, ends))), UNSERVED)
            if far := {row for row in self._far(start, starts) if self.faults.fates[row] == USED}:
                texts = enumerate(start.profile.column.cells())
                zeros = (row for row, x in texts if row in far and ZERO_TIME.fullmatch(x.strip()))
                self.faults.mark(zeros, UNSERVED)

    def _far(self, field: Field, values: Sequence[float]) -> Iterator[int]:
        """Give the rows whose dated start or end is bad, or far off: 1970 beside 2024."""
        dated = field.form.axis == self.arrivals.axis == "dated"
        spans = map(sub, values, self.arrivals.values) if dated else ()
        return (row for row, span in enumerate(spans) if not -DAY < span < FURTHEST)

    def _mark_bad(self) -> None:
        """Mark the rows that cannot be read, or cannot be true."""
        faults, mapping, services = self.faults, self.mapping, self.services.values
        for role, (field, values) in self.cells.items():
            faults.unreadable(field, values, role)
        for role in sorted(self.cells.keys() & {"start", "end"}, reverse=True):
            field, values = self.cells[role]
            faults.bad(self._far(field, values), field, role, "nowhere near its arrival")
            bare = field.form.axis == "clock" and (role == "start" or role not in mapping.dates)
            zeros = compress(count(), map(not_, values if bare else ()))
            stray = (row for row in zeros if not 0 <= services[row] <= APART)
            faults.bad(stray, field, role, "a placeholder for no time")
        if mapping.service:
            faults.bad(missing(services), mapping.service, "service", "its wait is not known")
            faults.bad(negative(services), mapping.service, "service", NEGATIVE)
        elif mapping.end:
            faults.bad(negative(services), mapping.end, "end", "it is before the start")
        if mapping.gaps:
            faults.bad(negative(self.arrivals.values), mapping.arrival, "arrival", NEGATIVE)
        else:
            self._mark_placeholders(mapping.arrival)

    def _mark_placeholders(self, arrival: Field) -> None:
        """Mark the arrivals that stand for "none", and offer like columns without so many."""
        own, cause = arrival.profile, "a placeholder for no time, and not a real arrival"
        commonest = own.counts.most_common(1)[0][0]
        alike = [x for x in reversed(self.context.profiles) if x.kind == own.kind != "number"]
        alike = [x for x in alike if x is not own and x.counts[commonest] < CROWD]
        others = [Try({"arrival_column": x.option}) for x in alike]
        self.faults.bad(_placeholders(self.arrivals), arrival, "arrival", cause, *others)


def day_beyond(longest: float) -> float:
    """Give a round length of day that keeps the days well apart, where no unit is known."""
    return int(10 ** len(f"{longest * 9:.0f}"))


def _placeholders(arrivals: TimeValues) -> list[int]:
    """List the rows whose arrival is a zero for "none", as in 9:00, 0:00, 9:02, 9:05."""
    dated, plain = arrivals.axis == "dated", arrivals.axis in ("number", "days")
    clock = array("d", map(mod, arrivals.values, repeat(DAY))) if dated else arrivals.values
    zeros, others = clock.count(0.0), sorted({x for x in islice(clock, 20_000) if x > 0})
    if not zeros or len(others) < 3:
        return []
    at_the_top = not any(islice(clock, zeros))  # the first customers may well come at time 0
    usual_step = median(map(sub, others[1:], others))
    isolated = others[0] > max(CROWD * usual_step, 0 if plain else APART)
    if plain:  # 480, 0, 483, 0, 485, 0
        suspect = isolated and zeros > CHANCE_ZEROS and not at_the_top
    else:
        # A centre that is open all night, with far more at 0:00:00 than at any other time.
        crowded = zeros > CROWD * (1 + len(clock) / len(others)) and not at_the_top
        opens_the_log = zeros == 1 and at_the_top  # 0:00, 9:00, 9:02
        ends_an_evening = dated and others[-1] >= DAY - HOUR and zeros <= CHANCE_ZEROS
        suspect = crowded or (isolated and not opens_the_log and not ends_an_evening)
    return [row for row, time in enumerate(clock) if time == 0] if suspect else []
