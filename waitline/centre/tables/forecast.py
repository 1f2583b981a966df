"""Reads a forecast or a history: for each interval its start, its calls and its handle time."""

from __future__ import annotations

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from itertools import compress, count, groupby
from math import fsum, gcd, inf, isfinite, isnan, nan, sqrt
from operator import add, sub
from typing import Any, NamedTuple

from waitline.core.inputs.text import plain
from waitline.core.inputs.units import DAY, HOUR

from .faults import BAD, OTHER, USED, Faults, negative
from .forms.dates import weekday_of
from .hints import Caution, Try
from .mapping.checks import between
from .mapping.days import across_days
from .mapping.points import on_twelve_hours
from .mapping.rows import choosing
from .mapping.volumes import ForecastMapping, decide, rate_or_count
from .mapping.words import says_only
from .odd_dates import note_odd_dates
from .open_hours import (
    CLOSING,
    NIGHT,
    WEEKDAYS,
    OpenHours,
    calls_outside,
    clock_time,
    is_night,
    stray_calls,
)
from .profile import TableContext

USUAL_STEP = 1800.0  # seconds; what most centres plan by, for rows that show no step


class ForecastInterval(NamedTuple):
    """A row of a forecast. Times are in seconds."""

    start: str  # as it is to be shown
    length: float
    calls: float
    mean_service: float
    servers: int | None = None  # of an existing roster
    clock: float = 0.0  # its start on the centre's own clock, from some midnight


class Forecast(NamedTuple):
    """The intervals, in a list for each stretch between two closings."""

    days: list[list[ForecastInterval]]
    unit: str | None  # of its handle times
    read_as: dict[str, str | float]
    notes: list[str]
    day_to_day: float | None = None  # how much the days differ, if these are their means
    strays: Sequence[Caution] = ()  # the note that suggests --open, if there is one


class _Row(NamedTuple):
    """What a row says, in seconds. A length or a handle time that it does not give is NaN."""

    passed: float  # the start, in time that really passed
    clock: float  # and on the centre's own clock
    place: int  # in the table
    length: float
    calls: float
    handle: float
    staff: float


def forecast_of(context: TableContext) -> Forecast:
    """Read a table as a forecast."""
    mapping, faults, hints = decide(context), Faults(context), context.hints
    dated = bool(context.origin) and (mapping.date or mapping.start).form.on_calendar
    rows = _with_lengths(context, mapping, _rows(context, mapping, faults, dated))
    rows = _with_handle_times(context, mapping, rows)
    rows = _pooled(context, mapping, rows)
    mondays, spread, strays = _mondays(context, mapping, rows, dated), None, []
    if hints.open:
        rows = _while_open(context, rows, mondays)
    else:
        weekly = ((x.clock - mondays.get(x.place, 0), x.length, x.calls) for x in rows)
        context.notes += (strays := stray_calls(weekly, bool(mondays)))
    if hints.average:
        rows, spread = _averaged(context, mapping, rows, dated)
    days: list[list[ForecastInterval]] = []
    for before, row in zip([None, *rows], rows):
        if not before or _is_closed(context, mapping, before, row, strays):
            days.append([])
        name = _name(context, row.clock, rows, dated)
        servers = round(row.staff) if mapping.staff else None
        interval = ForecastInterval(name, row.length, row.calls, row.handle, servers, row.clock)
        days[-1].append(interval)
    counts = {"rows": len(faults.fates), "used": faults.fates.count(USED)}
    read_as = {**_printed(context, mapping), **counts, "bad": faults.fates.count(BAD)}
    unit = mapping.handle.form.unit if mapping.handle else None
    return Forecast(days, unit, read_as, context.notes, spread, strays)


def _rows(
    context: TableContext, mapping: ForecastMapping, faults: Faults, dated: bool
) -> list[_Row]:
    """Read the rows that are good, in order of time."""
    fields = {
        "date": mapping.date,
        "start": mapping.start,
        "calls": mapping.calls,
        "staff": mapping.staff,
        "handle time": mapping.handle,
    }
    read = {role: field.read()[0] for role, field in fields.items() if field}
    none, calls = [nan] * len(context.table), read["calls"]
    clock = array("d", map(add, read["start"], read["date"])) if mapping.date else read["start"]
    faults.leave_out_others(clock, calls, dated)
    _leave_out_totals(context, mapping, faults)
    handles = _handle_times(mapping, faults, read["handle time"], calls) if mapping.handle else none
    for role, field in fields.items():
        if field:
            faults.unreadable(field, read[role], role)
    _check_counts(mapping, faults, read)
    faults.settle()
    used = list(compress(count(), faults.used()))
    if not used:
        raise context.doubt("it has no intervals")
    times = array("d", map(clock.__getitem__, used))
    undated = not mapping.date and mapping.start.form.axis != "dated"
    if undated and not _groups(context, mapping):
        times = across_days(context, mapping.start, times, used, DAY)
    shifts = list(map(sub, mapping.passed.read()[0], read["start"]))
    lengths, staff = _lengths(mapping, read["start"]) or none, read.get("staff", none)
    return sorted(
        _Row(x + shifts[i], x, i, lengths[i], calls[i], handles[i], staff[i])
        for x, i in zip(times, used)
    )


def _leave_out_totals(context: TableContext, mapping: ForecastMapping, faults: Faults) -> None:
    """Leave out rows such as `Total,950,180`, wherever they stand."""
    for profile in (x for x in context.profiles if x.kind == "text" or x is mapping.start.profile):
        totals = {cell for cell in set(profile.column.cells()) if says_only(plain(cell), "total")}
        if found := faults.mark(profile.column.rows_with(totals), OTHER):
            context.note(f"{len(found):,} row(s) of totals, by {profile}, were left out.")


def _handle_times(
    mapping: ForecastMapping, faults: Faults, values: array[float], calls: Sequence[float]
) -> list[float]:
    """Give the seconds per call. Values that may be missing are set to 0, and so are no fault."""
    assert mapping.handle
    idle = [row for row, x in enumerate(calls) if x == 0 and isnan(values[row])]
    for row in (*mapping.handle.blanks(values), *idle):
        values[row] = 0
    faults.bad(negative(values), mapping.handle, "handle time", "must be a length of time above 0")
    size = mapping.handle.size or 1
    shares = mapping.handled.read()[0] if mapping.handled else [1.0] * len(calls)
    return [x * size / n if x > 0 and n > 0 else nan for x, n in zip(values, shares)]


def _check_counts(mapping: ForecastMapping, faults: Faults, read: dict[str, array[float]]) -> None:
    """Mark the rows whose calls or staff cannot be."""
    faults.bad(negative(read["calls"]), mapping.calls, "calls", "cannot be negative")
    if mapping.staff:
        odd = (row for row, x in enumerate(read["staff"]) if x < 0 or x % 1)
        faults.bad(odd, mapping.staff, "staff", "must be a whole number of channels, 0 or more")


def _lengths(mapping: ForecastMapping, starts: Sequence[float]) -> list[float]:
    """Give each row's length, if it has an end, as 08:00-08:30 does."""
    end = mapping.end
    if not end or end is mapping.start:
        return []
    dated = end.form.axis == mapping.start.form.axis == "dated"
    period = 0 if dated else DAY / 2 if on_twelve_hours(end) else DAY
    return [_rounded_up(x) if x > 0 else nan for x in between(starts, end.read()[0], period)]


def _rounded_up(span: float) -> float:
    """Add the last minute or second: 08:00 to 08:29, or to 08:29:59, is half an hour."""
    if span % 300 == 240:
        return span + 60
    return span + 1 if span % 60 == 59 else span


def _with_lengths(context: TableContext, mapping: ForecastMapping, rows: list[_Row]) -> list[_Row]:
    """Give every row a length, a start in place of its end, and a count in place of its rate."""
    steps = Counter(x for a, b in zip(rows, rows[1:]) if 0 < (x := b.passed - a.passed) <= DAY / 2)
    step = context.hints.step or min(steps, key=lambda x: (-steps[x], x), default=USUAL_STEP)
    if not (steps or context.hints.step or isfinite(rows[0].length)):
        if rows[-1].passed > rows[0].passed:
            cause = "the rows are days apart, and a plan needs the intervals within a day"
            raise context.doubt(cause, cure="If each is one interval, give --step")
        context.note(
            "The length of an interval cannot be seen, and was taken as 30 minutes; --step "
            "gives another."
        )
    apart = round(min(steps, default=step), 6)
    if context.hints.step and round(step, 6) != apart < CLOSING and isnan(rows[0].length):
        cause = f"the rows are {apart / 60:g} minutes apart, but --step is {step / 60:g}"
        if step > apart or not context.hints.skip_bad_rows:
            raise context.doubt(cause, cure="Leave out --step: it neither splits nor joins rows.")
        context.note(f"{cause.capitalize()}, so each row's calls come within that time.")
    hourly = mapping.calls.profile.says("hour")
    if hourly and step != HOUR and not (mapping.per or context.hints.calls_column):
        raise rate_or_count(context, mapping.calls.profile)
    back, made = step if mapping.end is mapping.start else 0, []
    for row in rows:
        length, calls = row.length if isfinite(row.length) else step, row.calls
        if mapping.per == inf:
            calls = length / (calls * (mapping.calls.size or 1)) if calls else 0
        elif mapping.per:
            calls *= length / mapping.per
        passed, clock = row.passed - back, row.clock - back
        made.append(row._replace(passed=passed, clock=clock, length=length, calls=calls))
    return made


def _mean_handle(rows: Sequence[_Row]) -> float:
    """Give the mean of the known handle times, weighted by calls; or with no calls the first."""
    known = [row for row in rows if row.handle > 0]
    calls = fsum(row.calls for row in known)
    if len({row.handle for row in known}) == 1 or not calls:
        return known[0].handle if known else nan
    return fsum(row.calls * row.handle for row in known) / calls


def _with_handle_times(
    context: TableContext, mapping: ForecastMapping, rows: list[_Row]
) -> list[_Row]:
    """Fill in the handle times: by the mean of the rest, or with no calls by the one before."""
    mean = context.hints.mean_service or _mean_handle(rows)
    blanks = [row for row in rows if row.calls and not row.handle > 0] if mapping.handle else []
    if blanks and mapping.handle:
        cell = context.table.where(mapping.handle.profile.column, blanks[0].place, "handle time")
        if isnan(mean):
            cure = "Give one for all with --mean-service"
            raise context.doubt("must be a length of time above 0", cure=cure, at=cell)
        context.note(
            f"{len(blanks):,} row(s) have calls but no handle time, first {cell}; they take "
            f"the mean of the rest, {mean:.4g} seconds."
        )
    last = next((row.handle for row in rows if row.handle > 0), 1.0 if isnan(mean) else mean)
    made = []
    for row in rows:
        last = row.handle if row.handle > 0 else mean if row.calls else last
        made.append(row._replace(handle=last))
    return made


def _groups(context: TableContext, mapping: ForecastMapping) -> list[Try]:
    """Give the answers for a column that parts like rows: `8:00,Sales` and `8:00,Support`."""
    keys = list(zip(*(x.profile.cells for x in (mapping.date, mapping.start) if x)))
    few = [x for x in context.profiles if x.has_few_values]
    others = [x for x in few if x.kind == "text" or x.says("site", "id")]
    parts = {x: len(set(zip(keys, x.cells))) for x in others}
    found = [x for x in others if parts[x] > len(set(keys))]
    return choosing(max(found, key=lambda x: (parts[x], x.says("site")))) if found else []


def _start_cell(context: TableContext, mapping: ForecastMapping, row: _Row) -> str:
    """Name a row's start in a message."""
    column = (mapping.start.shown or mapping.start.profile).column
    return context.table.where(column, row.place, "start")


def _together(rows: Sequence[_Row], days: int = 1) -> _Row:
    """Add up some rows of one interval, and divide them among some days."""
    calls, staff = (fsum(getattr(row, name) for row in rows) / days for name in ("calls", "staff"))
    return rows[0]._replace(calls=calls, handle=_mean_handle(rows), staff=staff)


def _pooled(context: TableContext, mapping: ForecastMapping, rows: list[_Row]) -> list[_Row]:
    """Add up the rows that share an interval (`8:00,12` and `8:00,7`), if that was asked for."""
    groups = [list(group) for _, group in groupby(rows, key=lambda row: (row.passed, row.length))]
    shared = next((group for group in groups if group[1:]), None)
    if shared and not context.hints.pool:
        cell = _start_cell(context, mapping, shared[1])
        first = context.table.numbers[shared[0].place]
        cause = f"it overlaps row {first}, so there may be several queues"
        answers = _groups(context, mapping) or [Try({"pool": True}, "add them up")]
        cure = "If they are on different days, name a --date-column"
        raise context.doubt(cause, answers, cure, cell)
    return list(map(_together, groups))


def _mondays(
    context: TableContext, mapping: ForecastMapping, rows: list[_Row], dated: bool
) -> dict[int, float]:
    """Give a Monday's midnight on each row's clock, by its place, if all have dates or weekdays."""
    if dated or not mapping.date:
        return {row.place: (1 - context.origin) * DAY for row in rows if dated}
    days = [weekday_of(x.strip().split(",")[0]) for x in mapping.date.profile.column.cells()]
    found = {
        x.place: (x.clock // DAY - day) * DAY for x in rows if (day := days[x.place]) is not None
    }
    return found if len(found) == len(rows) else {}


def _while_open(context: TableContext, rows: list[_Row], mondays: dict[int, float]) -> list[_Row]:
    """Keep what lies within --open. If that cuts a row, all are cut alike, so that shifts fit."""
    hours, made = OpenHours(context.hints.open, bool(mondays)), []
    cuts = {
        round(x)
        for row in rows
        for edge in hours.edges
        if 0 < (x := (edge - row.clock) % DAY) < row.length
    }
    step = gcd(*cuts, *(round(row.length) for row in rows))
    for row in rows:
        piece, start = step if cuts else row.length, row.clock - mondays.get(row.place, 0)
        parts = [i * piece for i in range(round(row.length / piece)) if start + i * piece in hours]
        for later in parts:
            part = row._replace(passed=row.passed + later, clock=row.clock + later)
            made.append(part._replace(length=piece, calls=row.calls / len(parts)))
    context.note(calls_outside(*(fsum(row.calls for row in x) for x in (made, rows))))
    if cuts:
        context.note(
            f"--open cuts some intervals, so all were split into {step / 60:g} minutes. One that "
            "is partly open has all its calls in that part."
        )
    return _filled(made, lambda row: row.clock - mondays.get(row.place, 0) not in hours, staff=0)


def _filled(rows: list[_Row], allowed: Callable[[_Row], bool], **changes: Any) -> list[_Row]:
    """Put rows with no calls in the gaps that are no nights, as far as they are allowed."""
    made = rows[:1]
    for row in rows[1:]:
        while (gap := round(row.passed - (last := made[-1]).passed - last.length, 6)) > 0:
            empty = last._replace(passed=row.passed - gap, clock=row.clock - gap, calls=0.0)
            if is_night(empty.clock, row.clock) or not allowed(empty):
                break
            made.append(empty._replace(length=min(last.length, gap), **changes))
        made.append(row)
    return made


def _averaged(
    context: TableContext, mapping: ForecastMapping, rows: list[_Row], dated: bool
) -> tuple[list[_Row], float | None]:
    """Give the mean day or week, and the days' spread. An interval with no row had no calls."""
    days = 7 if context.hints.average == "week" else 1
    if days > 1 and not (dated or (mapping.date and mapping.date.form.yearless)):
        raise context.no_dates("--average week needs")
    opens = _day_begins(rows)
    offset = (context.origin - 1) % days * DAY - opens  # to a clock from Monday's opening
    totals: defaultdict[float, float] = defaultdict(float)
    for row in (row for row in rows if row.calls or not opens):
        totals[(row.clock + offset) // DAY] += row.calls
    alike = [[x for day, x in totals.items() if day % days == place] for place in range(days)]
    if dated:
        first = context.origin - (context.origin - 1) % days  # the date of day 0
        by_date = {first + int(day): calls for day, calls in totals.items()}
        by_row = {row.place: first + int((row.clock + offset) // DAY) for row in rows}
        note_odd_dates(context, (mapping.date or mapping.start).profile, by_date, by_row)
    rows = sorted(row._replace(passed=(row.clock + offset) % (days * DAY) + opens) for row in rows)
    made: list[_Row] = []
    for time, group in groupby(rows, key=lambda row: row.passed):
        dates = len(alike[int((time - opens) // DAY)])
        made.append(_together(list(group), dates or 1)._replace(clock=time))
    what = f"working day(s) that begin at {clock_time(opens)}" if opens else "date(s)"
    context.note(f"These are the means over {len(totals):,} {what}.")
    if idle := sum(calls.count(0) for calls in alike if any(calls)):
        context.note(
            f"{idle:,} of those dates have no calls at all, and lower the means. If the centre was "
            "closed then, leave out their rows."
        )
    return _filled(made, lambda _: True), day_to_day(alike)


def _day_begins(rows: Sequence[_Row]) -> float:
    """Give the time at which a working day begins: midnight, unless it runs past midnight.

    Five nights touch six dates. So a day begins after the longest closing if that makes fewer.
    """
    busy = [row for row in rows if row.calls]
    spans = sorted({(row.clock % DAY, row.length) for row in busy})
    gaps = ((b - a - length, b) for (a, length), (b, _) in zip(spans, spans[1:]))
    closed, opens = max(gaps, default=(0.0, 0.0))
    dates, days = (len({(row.clock - cut) // DAY for row in busy}) for cut in (0.0, opens))
    return opens if closed >= NIGHT and days < dates else 0.0


def day_to_day(groups: Sequence[Sequence[float]]) -> float | None:
    """Give the CV of the factor by which like days' calls differ, beyond what Poisson ones do."""
    excess = squares = 0.0
    for calls in (calls for calls in groups if len(calls) > 1):
        mean = fsum(calls) / len(calls)
        excess += fsum((x - mean) ** 2 for x in calls) - (len(calls) - 1) * mean
        squares += (len(calls) - 1) * mean**2
    return sqrt(max(0.0, excess) / squares) if squares else None


def _is_closed(
    context: TableContext, mapping: ForecastMapping, before: _Row, row: _Row, strays: list[Caution]
) -> bool:
    """Say whether it was closed before a row. Refuse an overlap, or a gap: 9:00, 9:30, 11:00."""
    gap = round(row.passed - before.passed - before.length, 6)
    if not gap:
        return False
    if gap > 0 and (context.hints.skip_bad_rows or is_night(row.clock - gap, row.clock)):
        return True
    cell = _start_cell(context, mapping, row)
    if gap < 0:
        cause = f"it overlaps the interval before by {-gap / 60:g} minutes"
        raise context.doubt(f"{cause}; if they are shorter, give --step", at=cell)
    answers = [
        *(x.answers[0] for x in strays),
        Try({"skip_bad_rows": True}, "the centre is closed then"),
    ]
    raise context.doubt(f"there is a gap of {gap / 60:g} minutes before it", answers, at=cell)


def _name(context: TableContext, time: float, rows: list[_Row], dated: bool) -> str:
    """Write an interval's start."""
    day, first, last = (int(x // DAY) for x in (time, rows[0].clock, rows[-1].clock))
    if context.hints.average:
        weekday = WEEKDAYS[day % 7] if dated else f"day {day % 7 + 1}"
        return f"{weekday} " * (context.hints.average == "week") + clock_time(time)
    if dated:
        return f"{date.fromordinal(context.origin + day)} {clock_time(time)}"
    return f"day {day - first + 1} " * (last > first) + clock_time(time)


def _printed(context: TableContext, mapping: ForecastMapping) -> dict[str, str | float]:
    """Say how each role was read."""
    first = "end" if mapping.end is mapping.start else "start"
    fields = {
        first: mapping.start,
        "date": mapping.date,
        "calls": mapping.calls,
        "handle_time": mapping.handle,
        "staff": mapping.staff,
    }
    texts = {role: field.described for role, field in fields.items() if field}
    if mapping.handled:
        texts["handle_time"] += f"; totals, so divided by {mapping.handled}"
    if mapping.per:
        texts["calls"] += "; the mean time between calls" if mapping.per == inf else "; a rate"
    return {**context.table.chosen(), **texts}
