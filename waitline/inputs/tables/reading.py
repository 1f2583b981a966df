"""Reads a loaded log's columns as arrivals, services and waits, and sorts out its rows."""

from __future__ import annotations

import re
from array import array
from collections.abc import Sequence
from functools import partial
from itertools import compress, count, islice, repeat
from math import fsum, inf, isfinite, isnan, nan
from operator import add, gt, mul, not_, sub

from ...errors import InputError
from ..units import DAY, HOUR, UNITS
from .days import after, on_days, read_days, with_afternoons
from .durations import decimal_marks, read_durations
from .faults import BAD, TOTAL, UNSERVED, Faults, blank, negative
from .instants import Calendar
from .outcomes import says_unserved
from .points import read_points
from .roles import Roles, require_service
from .scales import UNIT_CURE
from .sense import are_points, closing_rows, placeholders
from .table import Column, Hints, Table, Times

ZERO_TIME = re.compile(r"0|(0000-00-00|0001-01-01|1970-01-01|1900-01-01)([ T]0[\d:.+Z]*)?")
TIME_CURE = "Give its format, as in --time-format '%d/%m/%Y %H:%M'"


class Reading:
    """One pass over a loaded log: its columns as times, and its rows' fates."""

    def __init__(self, table: Table, roles: Roles, hints: Hints) -> None:
        """Begin."""
        self.table, self.roles, self.hints, self.faults = table, roles, hints, Faults(table)
        numeric = filter(None, (roles.arrival, roles.service, roles.start, roles.end))
        self.calendar = Calendar(table, hints, decimal_marks(numeric, table.delimiter))
        self.read_as: dict[str, str | float] = {}
        self.read: list[tuple[str, Times]] = []  # every cell of these must be good
        self.dated, self.arrivals = False, array("d")

    def times(self) -> tuple[Times, Times, Times | None]:
        """Give every row's arrival, service and logged wait, and settle which rows are used."""
        roles = self.roles
        raw, arrivals = self._arrivals()
        self.arrivals = arrivals.values
        service = self._duration(roles.service) if roles.service else None
        if service and are_points(service, arrivals, roles.gaps):
            service = self._not_durations(service)
        start, waits = self._start(raw, arrivals)
        service = self._service(raw, service, start, waits)
        if roles.less_wait == "arrival":
            waits = self._duration(roles.wait) if roles.wait else None
            arrivals = self._less_wait("arrival", arrivals, waits)
        elif roles.less_wait and roles.service:
            service = self._less_wait("service", service, waits)
        self._settle_rows(raw, arrivals, service)
        self.read, self.arrivals = [], array("d")  # only what is returned stays in memory
        return arrivals, service, waits

    def _less_wait(self, role: str, times: Times, waits: Times | None) -> Times:
        """Take the logged waits off the starts, to give arrivals, or off the stays."""
        if not waits:
            raise self.table.refusal(
                f"the {role} depends on {self.roles.wait}, which could not be read",
                "Say what it means with --duration-format m:ss or --duration-format h:mm",
            )
        self.read.append(("wait", waits))
        self.read_as[role] = f"{self.read_as[role]}, less the wait"
        self.read_as["wait"] = f"{waits.column}, {waits.how}"
        values, decimals = self._without(times.values, times.unit, waits)
        return times._replace(values=values, decimals=max(times.decimals, decimals))

    def _without(
        self, values: Sequence[float], unit: str | None, waits: Times
    ) -> tuple[array[float], int]:
        """Subtract the waits from values in some unit, and give the decimals that this adds."""
        unit = unit or self.hints.unit
        size = UNITS.get(waits.unit or self.hints.unit or "", 0) / UNITS[unit] if unit else 1
        if not size:
            raise self.table.refusal(f"the waits in {waits.column} have no unit", UNIT_CURE)
        rest = array("d", map(sub, values, map(mul, waits.values, repeat(size))))
        return rest, waits.decimals if size >= 1 else 6

    def _settle_rows(self, raw: Times, arrivals: Times, service: Times) -> None:
        """Leave out totals and those never served, and refuse or skip the rows that are bad."""
        roles, faults = self.roles, self.faults
        faults.mark(closing_rows(self.table, raw.values, service.values), TOTAL)
        faults.overfull()
        for column in roles.outcomes:
            if faults.mark(
                compress(count(), column.read(partial(says_unserved, column))[0]), UNSERVED
            ):
                self.read_as["outcome"] = f"{column} marks those never served"
        for role, times in self.read:
            if role in ("service", "start", "end"):
                faults.mark((row for row in blank(times) if not isnan(raw.values[row])), UNSERVED)
        for role, times in self.read:
            if role in ("start", "end") and times.form == "dated" and self.dated:
                self._settle_strays(role, times, arrivals)
        for role, times in self.read:
            faults.unreadable(
                times, role, TIME_CURE if role != "service" and _mostly_missing(times) else ""
            )
        cause = "a duration cannot be negative" if roles.service else "it is before the start"
        faults.bad(
            negative(service.values), service.column, "service" if roles.service else "end", cause
        )
        if roles.gaps:
            faults.bad(negative(raw.values), raw.column, "arrival", "a duration cannot be negative")
        else:
            cause = "a placeholder for no time, and not a real arrival"
            faults.bad(
                placeholders(arrivals),
                raw.column,
                "arrival",
                cause,
                "Choose another with --arrival-column",
            )
        for role, times in self.read:
            if role in ("start", "end") and times.form == "clock":  # 0:00:00, hours from the other
                rows = compress(count(), map(not_, times.values))
                odd = (row for row in rows if service.values[row] > 3 * HOUR)
                faults.bad(odd, times.column, role, "a placeholder for no time")
        faults.settle(self.hints.skip_bad_rows)
        fates = faults.fates
        if not fates.count(0):
            raise self.table.refusal(
                f"it has no customers who were served, by {service.column}",
                "Name the right column with --service-column",
            )
        self.read_as.update(
            rows=len(fates) - fates.count(TOTAL),
            used=fates.count(0),
            never_served=fates.count(UNSERVED),
            bad=fates.count(BAD),
        )

    def _settle_strays(self, role: str, times: Times, arrivals: Times) -> None:
        """Deal with starts or ends far from their arrivals. A start at time zero means never."""
        spans = map(sub, times.values, arrivals.values)
        far = [row for row, span in enumerate(spans) if not -DAY < span < 3650 * DAY]
        if far and role == "start":
            zero = times.column.read(lambda text: (bool(ZERO_TIME.fullmatch(text)), 0))[0]
            self.faults.mark((row for row in far if zero[row]), UNSERVED)
        far = [row for row in far if isfinite(times.values[row] + arrivals.values[row])]
        self.faults.bad(far, times.column, role, "nowhere near its arrival")

    def _duration(self, column: Column) -> Times | None:
        """Read lengths of time. If start and end can stand in for them, a doubt is no error."""
        try:
            return read_durations(self.table, column, self.calendar.marks, self.hints)
        except InputError:
            if column is not self.roles.service or (
                self.roles.start and self.roles.end and not self.hints.service_column
            ):
                return None
            points = read_points(self.calendar, column, "service")
            if are_points(points._replace(form="length"), self.read[0][1], self.roles.gaps):
                return points._replace(form="length")
            raise

    def _arrivals(self) -> tuple[Times, Times]:
        """Give the arrivals as their column has them, and on their days."""
        column, date = self.roles.arrival, self.roles.dates["arrival"]
        if self.roles.gaps and _rises(
            read_points(self.calendar, column, "arrival") if ":" in column.sample[0] else None
        ):
            self.roles.gaps = False  # "Interval" may hold times of day
        if self.roles.gaps:
            raw = read_durations(self.table, column, self.calendar.marks, self.hints)
            if next(blank(raw), None) == 0:  # the first customer has nobody to follow
                raw.values[0] = 0
        else:
            raw = with_afternoons(
                self.calendar, read_points(self.calendar, column, "arrival", bool(date))
            )
        self.read.append(("arrival", raw))
        self.read_as["arrival"] = f"{column}, {raw.how}" + (
            " since the one before" if self.roles.gaps else ""
        )
        self.dated, arrivals = raw.form == "dated", raw
        if date and date is not column and not (self.dated or self.roles.gaps):
            days = read_days(self.calendar, date)
            unit = raw.unit or self.hints.unit
            arrivals = on_days(raw._replace(unit=unit), days)._replace(unit=raw.unit)
            # One weekday throughout may be several days, so the clock must still be watched.
            self.dated = days.how == "dates" or min(days.values) != max(days.values)
            arrivals = arrivals if self.dated else raw
            self.read.append(("date", days))
            self.read_as["date"] = f"{date}, {days.how}"
        if self.hints.date_order and not self.dated:
            raise self.table.refusal(
                "--date-order was given, but the arrivals have no dates",
                "Leave it out, or name a --date-column",
            )
        return raw, arrivals

    def _not_durations(self, service: Times) -> Times | None:
        """Deal with a service column that holds points in time: starts, if there are ends too."""
        roles, column = self.roles, service.column
        if self.hints.duration_format or (self.hints.service_column and service.form == "number"):
            self.table.notes.append(
                f"The durations in {column} rise with the clock. Are they points in time?"
            )
            return service
        if not (roles.end or roles.start):
            insist = (
                column.option("service") if service.form == "number" else "--duration-format h:mm"
            )
            raise self.table.refusal(
                f"{self.table.where(column, 0, 'service')}: the column holds points in time and "
                "not "
                "lengths, as it keeps rising with the arrivals, so the service time is unknown",
                f"If they really are lengths give {insist}. If they are ends and nobody waited, "
                f"give {roles.arrival.option('start')} {column.option('end')}",
            )
        roles.start, roles.end, roles.service = roles.start or column, roles.end or column, None
        return None

    def _point(self, column: Column, role: str, raw: Times) -> Times:
        """Read the starts or the ends, on their own days if the log gives those."""
        times, date = read_points(self.calendar, column, role), self.roles.dates[role]
        if (
            date
            and times.form == "clock"
            and raw.form == "clock"
            and self.dated
            and date is not self.roles.dates["arrival"]
        ):
            times = on_days(times, read_days(self.calendar, date))
        return times

    def _dated(self, begin: Times, raw: Times, waits: Times | None) -> Sequence[float]:
        """Give starts that may be bare times of day as points on the arrivals' days."""
        if begin.form == "dated":
            return begin.values
        return (
            self.arrivals
            if begin is raw or not waits
            else array("d", map(add, self.arrivals, waits.values))
        )

    def _between(self, earlier: Sequence[float], later: Times) -> array[float]:
        """Give the time from each of some points to a later one."""
        sample = [x % DAY for x in later.values[:50_000] if x == x and x]
        twelve = (
            not self.calendar.says_half
            and later.form != "number"
            and all(HOUR <= x < 13 * HOUR for x in sample)
        )
        spans = after(earlier, later, twelve)
        if twelve and later.form == "dated":
            spans = array("d", (x + DAY / 2 if -DAY / 2 <= x < -DAY / 4 else x for x in spans))
        return spans

    def _start(self, raw: Times, arrivals: Times) -> tuple[Times | None, Times | None]:
        """Give the starts, and the logged waits: from those, or from a column of their own."""
        roles = self.roles
        start = None
        if roles.start:
            start = raw if roles.start is roles.arrival else self._point(roles.start, "start", raw)
        if (
            start
            and start is not raw
            and not roles.gaps
            and (start.form == "number") == (raw.form == "number")
        ):
            spans = self._between((arrivals if start.form == "dated" else raw).values, start)
            waits = start._replace(
                values=array("d", (x if x >= 0 else nan for x in spans)),
                unit=start.unit or raw.unit,
            )
            if _plausible(start, waits):
                self.read_as["wait"] = f"from {roles.arrival} to {roles.start}"
                return start, waits
        if roles.service and not self.hints.start_column:
            start = None  # it is something else, and is not needed
        logged = self._duration(roles.wait) if roles.wait else None
        if logged:
            self.read_as["wait"] = f"{roles.wait}, {logged.how}"
        return start, logged

    def _service(
        self, raw: Times, service: Times | None, start: Times | None, waits: Times | None
    ) -> Times:
        """Give the service times: their own column's, unless start and end know better."""
        roles, hints = self.roles, self.hints
        spans = None
        if roles.end and (start or not service) and not (service and hints.service_column):
            end = self._point(roles.end, "end", raw)
            begin = start or raw
            if (begin.form == "number") != (end.form == "number"):
                raise self.table.refusal(
                    f"{begin.column} and {end.column} are different kinds of time",
                    "Name others with --start-column and --end-column",
                )
            lengths = self._between(
                self._dated(begin, raw, waits) if end.form == "dated" else begin.values, end
            )
            decimals = 0
            if not start and waits:  # the service is what the wait leaves of the stay
                lengths, decimals = self._without(lengths, end.unit, waits)
            decimals = max(begin.decimals, end.decimals, decimals)
            form = "number" if end.form == "number" else "length"
            spans = Times(
                roles.end, lengths, decimals, form, end.how, end.reader, end.unit or begin.unit
            )
        if service and not (spans and _outranks(spans, service, waits, hints)):
            self.read.append(("service", service))
            self.read_as["service"] = f"{service.column}, {service.how}"
            return service
        roles.service = None
        require_service(self.table, roles)
        assert spans
        self.read += [("start", start or waits or raw), ("end", end)]
        if start and end.form == start.form == "clock":  # 0:00:00 to 0:00:00 means never
            self.faults.mark(
                compress(count(), map(not_, map(max, start.values, end.values))), UNSERVED
            )
        self.read_as["service"] = (
            f"from {roles.start or 'the end of the wait'} to {roles.end}, {end.how}"
        )
        return spans


def _plausible(starts: Times, waits: Times) -> bool:
    """Say whether most starts come after their arrivals, and on a clock not half a day after."""
    longest = 6 * HOUR if starts.form == "clock" else inf
    good = [wait < longest for start, wait in zip(starts.values[:5000], waits.values) if start > 0]
    return sum(good) >= 0.7 * len(good)


def _outranks(spans: Times, service: Times, waits: Times | None, hints: Hints) -> bool:
    """Say whether end less start is a better guide to the service than its own column."""
    unit = service.unit or hints.unit
    if spans.unit and not unit:
        return True
    size = UNITS[unit] / UNITS[spans.unit] if unit and spans.unit else 1
    logged = waits.values if waits else repeat(0.0)
    rows = [
        x
        for x in islice(zip(spans.values, service.values, logged), 5000)
        if isfinite(sum(x)) and x[0] > 0
    ]
    if not rows:
        return False
    span, own, wait = (fsum(column) for column in zip(*rows))
    own *= size
    return not span / 5 < own < 5 * span or (
        wait > span / 100
        and all(abs(s + w - size * x) <= size for s, x, w in rows)
        and abs(own - span) > wait / 2
    )


def _rises(times: Times | None) -> bool:
    """Say whether four or more times only rise."""
    values = list(times.values[:50]) if times else []
    return (
        len(values) > 3
        and not any(map(gt, values, values[1:]))
        and values[0] < values[-1]
        and values[0] >= HOUR
    )


def _mostly_missing(times: Times) -> bool:
    """Say whether most of a column could not be read."""
    return 2 * sum(map(isnan, times.values)) > len(times.values)
