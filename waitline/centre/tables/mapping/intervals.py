"""Tells a forecast from a log, and finds when its intervals begin and end."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from dataclasses import replace
from operator import sub

from waitline.core.inputs.units import DAY, HOUR, UNITS

from ..forms.clocks import halves
from ..forms.form import Form
from ..profile import Profile, Survey, derived
from .checks import NEARLY_ALL, share
from .days import hour_and_minute
from .fields import UNIT_ANSWERS, Field, number_field
from .headings import LIKELY, calls_firmness, length_role
from .points import fits, formatted, point_field

STEPS = (300, 600, 900, 1200, 1800, 3600, 7200)  # seconds; the lengths that intervals have
EVEN = 0.7  # of a forecast's steps are equal; nights and missing rows make the rest


def _time_columns(survey: Survey) -> list[Profile]:
    """List the columns that may say when an interval is: times, or failing those numbers."""
    free = [
        x
        for x in survey.profiles
        if length_role(x)[0] in ("", "gap")
        and (x.says("interval") or not x.says("aside", "answer"))
    ]
    timed = [x for x in free if x.kind in ("range", "clock", "stamp")]
    numbers = [x for x in free if x.kind == "number" or survey.hints.time_format]
    worded = [
        x
        for x in numbers
        if x.says("interval", "hour", "begin", "time", "minute")
        and len(x.counts) > (len(x.cells) > 1)
        and not x.says("calls", "gap", "mean", "rate", "service")
    ]
    if not timed and (clock := hour_and_minute(free)):
        return [clock]
    return timed or worded or [x for x in numbers if _rises_evenly(survey, x)]


def _rises_evenly(survey: Survey, profile: Profile) -> bool:
    """Say whether numbers go up in equal steps of some minutes, as in 0, 60, 120."""
    known = number_field(survey, profile).known
    steps = set(map(sub, known[1:], known))
    return len(known) > 3 and len(steps) == 1 and 60 * steps.pop() in STEPS


def _starts(survey: Survey, profile: Profile, own_clock: bool = True) -> Field:
    """Read a column of times, ranges or numbered intervals as the intervals' starts."""
    if profile.kind == "range":
        firsts = derived([profile], lambda text: halves(text)[0], profile.column.heading)
        return replace(point_field(survey, firsts, own_clock), shown=profile)
    if profile.kind == "number" and not (profile.unit or survey.hints.time_format):
        texts = [text for text in profile.counts if re.search(r"\d", text)]
        if fits("%H%M", profile) and max(map(len, texts)) > 2 and "60" not in texts:
            return formatted(survey, profile, "%H%M")
        if not profile.says("hour") and all(re.fullmatch(r"\d\d?[.,][0134][05]", x) for x in texts):
            return formatted(survey, profile, "%H.%M")
    field = point_field(survey, profile, own_clock)
    if profile.kind != "number" or field.form.axis in ("clock", "dated"):
        return field
    return _numbered_starts(survey, profile)


def _numbered_starts(survey: Survey, profile: Profile) -> Field:
    """Read plain numbers as starts: they count hours or minutes, or else the intervals."""
    numbers, even = number_field(survey, profile), _rises_evenly(survey, profile)
    worded = HOUR if profile.says("hour") else 60 if profile.says("minute") else 0
    own = UNITS.get(profile.unit or "", worded)
    step = None if even else survey.hints.step
    size = own or step or UNITS.get(survey.hints.unit or "")
    if not size:
        cause = "not a time of day. If these number the intervals, give their length, as in "
        answers = UNIT_ANSWERS[1:2] if even else ()
        doubt = survey.about(profile, "start", cause + "--step 30min", *answers)
        return replace(numbers, doubt=doubt)
    first = 0 if own or even else next(iter(numbers.known), 0)
    form = Form("numbers", "clock", lambda x: ((numbers.form.parse(x)[0] - first) * size, 0))
    return Field(profile, form)


def _are_round(times: Field, step: int) -> bool:
    """Say whether nearly all times are multiples of some seconds."""
    return share([time % step == 0 for time in times.known]) >= NEARLY_ALL


def _even(survey: Survey, profile: Profile) -> bool:
    """Say whether a column's times go in equal steps of round minutes."""
    times = _starts(survey, profile).known
    steps = Counter(abs(step) % (DAY / 2) for step in map(sub, times[1:], times) if step)
    return profile.kind == "range" or any(
        x in STEPS and n >= EVEN * sum(steps.values()) for x, n in steps.items()
    )


def _counts(survey: Survey, besides: Profile) -> list[Profile]:
    """List the columns that may count calls, the likeliest first."""
    numbers = [
        x for x in survey.profiles if x.kind == "number" and x is not besides and not x.counts_up
    ]
    averaged = any(x.says("mean") and length_role(x)[0] == "service" for x in survey.profiles)
    found = [x for x in numbers if calls_firmness(x) or (averaged and not length_role(x)[0])]
    return sorted(found, key=lambda x: -calls_firmness(x))


def refuse_forecast(survey: Survey) -> None:
    """Refuse as a log a table with times in equal steps beside a count."""
    insisted = survey.hints.arrival_column and survey.hints.service_column
    for times in _time_columns(survey):
        counts = _counts(survey, times)
        named = counts and calls_firmness(counts[0]) >= LIKELY
        sure = named or (counts and len(times.cells) > 2 and not insisted)
        if sure and _even(Survey(survey.table, survey.hints), times):
            raise survey.table.doubt(
                f"{times} goes in equal steps beside the count {counts[0]}, so this is a forecast "
                "with a row per interval, and no log with a row per customer",
                cure=(
                    f"To staff it, use: waitline plan {shlex.quote(survey.table.path)} "
                    "--service-level 80% --within 20s"
                ),
            )


def is_forecast(survey: Survey) -> bool:
    """Tell a forecast from a log: it has a row per step, or counts beside round times."""
    hints, scratch = survey.hints, Survey(survey.table, survey.hints)
    if hints.calls_column or hints.staff_column or hints.total_service_column:
        return True
    counted, columns = any(map(_is_count, survey.profiles)), _time_columns(survey)
    if not columns:
        return counted
    times = columns[0]
    mean_gaps = any(x.says("gap") and x.says("mean") for x in survey.profiles)
    if mean_gaps and _rises_evenly(survey, times):
        return True
    if _even(scratch, times):
        return counted or bool(_counts(survey, times)) or _has_a_row_each(survey, times)
    if _are_round(_starts(scratch, times), STEPS[0]):
        return counted or bool(times.parts)
    return counted and times.kind == "number"


def _is_count(profile: Profile) -> bool:
    """Say whether a column counts calls. One of only 0 and 1 may mark single customers."""
    fates = profile.kind == "number" and profile.says("handled", "lost", "weight")
    return calls_firmness(profile) >= LIKELY or (
        fates and not set(profile.counts) <= {"", "0", "1"}
    )


def _has_a_row_each(survey: Survey, times: Profile) -> bool:
    """Say whether each time comes once, or once for each date or queue."""
    repeats = len(times.counts) < len(times.cells)
    if times.kind == "number" or (survey.hints.arrival_column and repeats):
        return False
    keys = zip(*(x.cells for x in survey.profiles if x.kind != "number"))
    return len(set(keys)) == len(times.cells)


def _likeliest_start(survey: Survey, columns: list[Profile]) -> Profile:
    """Choose the column of round times that vary. Of those with the same clock, take the first."""
    fields = [_starts(survey, x) for x in sorted(columns, key=lambda x: x.kind != "stamp")]
    varied = [x for x in fields if len(x.known) == 1 or len(set(x.known)) > 1]
    fields = [x for x in varied if _are_round(x, 60)] or fields
    clocks = {tuple(time % DAY for time in x.known): x.shown or x.profile for x in fields[::-1]}
    found = list(clocks.values())[::-1]
    worded = [x for x in found if x.says("interval", "begin", "time", "hour")]
    return survey.only(worded or found, "start")


def find_times(survey: Survey, taken: list[Profile]) -> tuple[Field, Field, Field | None]:
    """Give the starts on the centre's clock, those with zones allowed for, and any ends.

    A table that gives only the ends has them in all three places.
    """
    free = [x for x in _time_columns(survey) if x not in taken]
    ends = [x for x in free if x.says("finish")]
    others = [x for x in free if x not in ends]
    start = survey.named("start") or survey.named("arrival")
    end = survey.named("end") or next(iter(ends), None)
    start = start or (_likeliest_start(survey, others) if others else end)
    if not start:
        raise survey.table.doubt(
            "found no column of the intervals' starts; counts or weights with no times "
            "cannot be staffed",
            cure="Name it with --start-column",
        )
    local = _starts(survey, start).used(survey)
    if start.kind == "range":
        end = derived([start], lambda text: halves(text)[1], start.column.heading)
    alone = end is start and not (survey.hints.start_column or survey.hints.arrival_column)
    closes = local if alone else _starts(survey, end) if end and end is not start else None
    return local, _starts(survey, start, own_clock=False), closes
