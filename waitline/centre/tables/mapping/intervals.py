"""Tells a forecast from a log, and finds when its intervals begin and end."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from operator import sub

from waitline.core.inputs.units import DAY, HOUR, UNITS

from ..forms.clocks import halves
from ..forms.form import Form
from ..hints import quoted
from ..profile import Profile, TableContext, derived
from .checks import NEARLY_ALL, share
from .days import hour_and_minute
from .fields import UNIT_ANSWERS, Field, number_field
from .headings import LIKELY, calls_certainty, length_role
from .points import fits, formatted, point_field
from .timeline import MOST_COLUMNS, MOST_POINTS

STEPS = (300, 600, 900, 1200, 1800, 3600, 7200)  # seconds; the lengths that intervals have
EVEN = 0.7  # of a forecast's steps are equal; nights and missing rows make the rest


def _time_columns(context: TableContext) -> list[Profile]:
    """List the columns that may say when an interval is: times, or failing those numbers."""
    no_lengths = [x for x in context.profiles if length_role(x)[0] in ("", "gap")]
    free = [x for x in no_lengths if x.says("interval") or not x.says("aside", "answer")]
    timed = [x for x in free if x.kind in ("range", "clock", "stamp")]
    numbers = [x for x in free if x.kind == "number" or context.hints.time_format]
    varied = [x for x in numbers if len(x.counts) > 1 or len(x.cells) == 1]
    worded = [x for x in varied if x.says("interval", "hour", "begin", "time", "minute")]
    worded = [x for x in worded if not x.says("calls", "gap", "mean", "rate", "service")]
    if not timed and (clock := hour_and_minute(free)):
        return [clock]
    return timed or worded or [x for x in numbers if _rises_evenly(context, x)]


def _rises_evenly(context: TableContext, profile: Profile) -> bool:
    """Say whether numbers go up in equal steps of some minutes, as in 0, 60, 120."""
    known = number_field(context, profile).known
    steps = set(map(sub, known[1:], known))
    return len(known) > 3 and len(steps) == 1 and 60 * steps.pop() in STEPS


def _starts(context: TableContext, profile: Profile, own_clock: bool = True) -> Field:
    """Read times (8:00, 0800), ranges (8:00-8:30) or numbers (1, 2) as the intervals' starts."""
    if profile.kind == "range":
        firsts = derived([profile], lambda text: halves(text)[0], profile.column.heading)
        return replace(point_field(context, firsts, own_clock), shown=profile)
    if profile.kind == "number" and not (profile.unit or context.hints.time_format):
        texts = [text for text in profile.counts if re.search(r"\d", text)]
        if fits("%H%M", profile) and max(map(len, texts)) > 2 and "60" not in texts:
            return formatted(context, profile, "%H%M")
        if not profile.says("hour") and all(re.fullmatch(r"\d\d?[.,][0134][05]", x) for x in texts):
            return formatted(context, profile, "%H.%M")
    field = point_field(context, profile, own_clock)
    if profile.kind != "number" or field.form.axis in ("clock", "dated"):
        return field
    return _numbered_starts(context, profile)


def _numbered_starts(context: TableContext, profile: Profile) -> Field:
    """Read numbers as starts: hours (8, 9) or minutes (0, 30), or else the intervals (1, 2)."""
    numbers, even = number_field(context, profile), _rises_evenly(context, profile)
    worded = HOUR if profile.says("hour") else 60 if profile.says("minute") else 0
    own = UNITS.get(profile.unit or "", worded)
    step = None if even else context.hints.step
    size = own or step or UNITS.get(context.hints.unit or "")
    if not size:
        cause = "not a time of day. If these number the intervals, give their length, as in "
        answers = UNIT_ANSWERS[1:2] if even else ()
        doubt = context.about(profile, "start", cause + "--step 30min", *answers)
        return replace(numbers, doubt=doubt)
    first = 0 if own or even else next(iter(numbers.known), 0)
    form = Form("numbers", "clock", lambda x: ((numbers.form.parse(x)[0] - first) * size, 0))
    return Field(profile, form)


def _are_round(times: Field, step: int) -> bool:
    """Say whether nearly all times are multiples of a step, as 8:00 and 8:35 are of 300 s."""
    return share([time % step == 0 for time in times.known]) >= NEARLY_ALL


def _even(context: TableContext, profile: Profile) -> bool:
    """Say whether times go in equal steps of round minutes, as 8:00, 8:30, 9:00 do."""
    times = _starts(context, profile).known
    steps = Counter(abs(step) % (DAY / 2) for step in map(sub, times[1:], times) if step)
    usual = [step for step, count in steps.items() if count >= EVEN * sum(steps.values())]
    return profile.kind == "range" or any(step in STEPS for step in usual)


def _counts(context: TableContext, besides: Profile) -> list[Profile]:
    """List the columns that may count calls, the likeliest first."""
    others = (x for x in context.profiles if x is not besides)
    numbers = [x for x in others if x.kind == "number" and (_is_count(x) or not x.counts_up)]
    averaged = any(x.says("mean") and length_role(x)[0] == "service" for x in context.profiles)
    found = [x for x in numbers if calls_certainty(x) or (averaged and not length_role(x)[0])]
    return sorted(found, key=lambda x: -calls_certainty(x))


def refuse_forecast(context: TableContext) -> None:
    """Refuse as a log times in equal steps beside a count: `8:00,12`, `8:30,19`, `9:00,25`."""
    insisted = context.hints.arrival_column and context.hints.service_column
    for times in _time_columns(context)[:MOST_POINTS]:
        counts = _counts(context, times)
        named = counts and calls_certainty(counts[0]) >= LIKELY
        sure = named or (counts and len(times.cells) > 2 and not insisted)
        if sure and _even(TableContext(context.table, context.hints), times):
            command = f"waitline plan {quoted(context.table.path)}"
            raise context.doubt(
                f"{times} goes in equal steps beside the count {counts[0]}, so this is a forecast "
                "with a row per interval, and no log with a row per customer",
                cure=f"To staff it, use: {command} --service-level 80% --within 20s",
            )


def is_forecast(context: TableContext) -> bool:
    """Tell a forecast from a log: it has a row per step, or counts beside round times."""
    hints, scratch = context.hints, TableContext(context.table, context.hints)
    if hints.calls_column or hints.staff_column or hints.total_service_column:
        return True
    counted, columns = any(map(_is_count, context.profiles)), _time_columns(context)
    if not columns:
        return counted
    times = columns[0]
    mean_gaps = any(x.says("gap") and x.says("mean") for x in context.profiles)
    if mean_gaps and _rises_evenly(context, times):
        return True
    if _even(scratch, times):
        return counted or bool(_counts(context, times)) or _has_a_row_each(context, times)
    if _are_round(_starts(scratch, times), STEPS[0]):
        return counted or bool(times.parts)
    return counted and times.kind == "number"


def _is_count(profile: Profile) -> bool:
    """Say whether a column counts calls: `Answered` with 12, 19, but not with only 0 and 1."""
    fates = profile.kind == "number" and profile.says("handled", "lost", "weight")
    only_flags = set(profile.counts) <= {"", "0", "1"}
    return calls_certainty(profile) >= LIKELY or (fates and not only_flags)


def _has_a_row_each(context: TableContext, times: Profile) -> bool:
    """Say whether each time comes once, or once to a date or queue: `8:00,A`, `8:00,B`."""
    repeats = len(times.counts) < len(times.cells)
    if times.kind == "number" or (context.hints.arrival_column and repeats):
        return False
    keys = zip(*(x.cells for x in context.profiles if x.kind != "number"))
    return len(set(keys)) == len(times.cells)


def _likeliest_start(context: TableContext, columns: list[Profile]) -> Profile:
    """Choose the column of round times that vary. Of those with the same clock, take the first."""
    columns = sorted(columns, key=lambda x: x.kind != "stamp")[:MOST_COLUMNS]
    fields = [_starts(context, x) for x in columns]
    varied = [x for x in fields if len(x.known) == 1 or len(set(x.known)) > 1]
    fields = [x for x in varied if _are_round(x, 60)] or fields
    clocks = {tuple(time % DAY for time in x.known): x.shown or x.profile for x in fields[::-1]}
    found = list(clocks.values())[::-1]
    worded = [x for x in found if x.says("interval", "begin", "time", "hour")]
    return context.only(worded or found, "start")


def find_times(context: TableContext, taken: list[Profile]) -> tuple[Field, Field, Field | None]:
    """Give the starts on the centre's clock, those with zones allowed for, and any ends.

    A table that gives only the ends has them in all three places.
    """
    free = [x for x in _time_columns(context) if x not in taken]
    ends = [x for x in free if x.says("finish")]
    others = [x for x in free if x not in ends]
    start = context.named("start") or context.named("arrival")
    end = context.named("end") or next(iter(ends), None)
    start = start or (_likeliest_start(context, others) if others else end)
    if not start:
        raise context.which_column(
            "found no column of the intervals' starts; counts or weights with no times "
            "cannot be staffed",
            "Name it with --start-column",
        )
    local = _starts(context, start).used(context)
    if start.kind == "range":
        end = derived([start], lambda text: halves(text)[1], start.column.heading)
    if end is start:  # as under `Interval ending`, unless the user calls that the start
        closes = None if context.hints.start_column or context.hints.arrival_column else local
    else:
        closes = _starts(context, end) if end else None
    return local, _starts(context, start, own_clock=False), closes
