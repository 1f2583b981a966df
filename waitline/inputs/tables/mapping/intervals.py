"""Tells a forecast from a log, and finds when its intervals begin and end."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from dataclasses import replace
from operator import sub

from ...units import DAY, HOUR, UNITS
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
    return (
        timed
        or list(filter(None, [hour_and_minute(free)]))
        or worded
        or [x for x in numbers if _rises_evenly(survey, x)]
    )


def _rises_evenly(survey: Survey, profile: Profile) -> bool:
    """Say whether numbers go up in equal steps of some minutes, as in 0, 60, 120."""
    known = number_field(survey, profile).known
    steps = set(map(sub, known[1:], known))
    return len(known) > 3 and len(steps) == 1 and 60 * steps.pop() in STEPS


def _starts(survey: Survey, profile: Profile, own_clock: bool = True) -> Field:
    """Read a column of times, ranges or numbered intervals as the intervals' starts."""
    if profile.kind == "range":
        field = point_field(
            survey, derived([profile], lambda x: halves(x)[0], profile.column.heading), own_clock
        )
        return replace(field, shown=profile)
    bare = profile.kind == "number" and not (profile.unit or survey.hints.time_format)
    texts = [text for text in profile.counts if re.search(r"\d", text)]
    if bare and fits("%H%M", profile) and max(map(len, texts)) > 2 and "60" not in texts:
        return formatted(survey, profile, "%H%M")
    if (
        bare
        and not profile.says("hour")
        and all(re.fullmatch(r"\d\d?[.,][0134][05]", x) for x in texts)
    ):
        return formatted(survey, profile, "%H.%M")
    field = point_field(survey, profile, own_clock)
    if profile.kind != "number" or field.form.axis in ("clock", "dated"):
        return field
    numbers = number_field(survey, profile)
    own = UNITS.get(profile.unit or "") or (
        HOUR if profile.says("hour") else 60 if profile.says("minute") else 0
    )
    counting = not own and survey.hints.step and not _rises_evenly(survey, profile)
    size = survey.hints.step if counting else own or UNITS.get(survey.hints.unit or "")
    if not size:
        cause = (
            "not a time of day. If these number the intervals, give their length, as in --step "
            "30min"
        )
        answers = UNIT_ANSWERS[1:2] if _rises_evenly(survey, profile) else ()
        return replace(numbers, doubt=survey.about(profile, "start", cause, *answers))
    first = 0 if own or _rises_evenly(survey, profile) else next(iter(numbers.known), 0)
    return Field(
        profile, Form("numbers", "clock", lambda x: ((numbers.form.parse(x)[0] - first) * size, 0))
    )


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
        sure = counts and (
            calls_firmness(counts[0]) >= LIKELY or (len(times.cells) > 2 and not insisted)
        )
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
    counted = any(
        calls_firmness(x) >= LIKELY
        or (
            x.kind == "number"
            and x.says("handled", "lost", "weight")
            and x.counts.keys() - {"", "0", "1"}
        )
        for x in survey.profiles
    )
    times = _time_columns(survey)
    for profile in times[:1]:
        if _rises_evenly(survey, profile) and any(
            x.says("gap") and x.says("mean") for x in survey.profiles
        ):
            return True
        if _even(scratch, profile):
            once = len(
                set(zip(*(x.cells for x in survey.profiles if x.kind != "number" or x is profile)))
            ) == len(profile.cells)
            return (
                counted
                or bool(_counts(survey, profile))
                or (
                    once
                    and profile.kind != "number"
                    and not (hints.arrival_column and len(profile.counts) < len(profile.cells))
                )
            )
        on_steps = (
            share([time % STEPS[0] == 0 for time in _starts(scratch, profile).known]) >= NEARLY_ALL
        )
        return (counted and (on_steps or profile.kind == "number")) or bool(
            on_steps and profile.parts
        )
    return counted


def find_times(survey: Survey, taken: list[Profile]) -> tuple[Field, Field, Field | None]:
    """Give the starts on the centre's clock, those with zones allowed for, and any ends.

    A table that gives only the ends has them in all three places.
    """
    free = [x for x in _time_columns(survey) if x not in taken]
    ends = [x for x in free if x.says("finish")]
    others = [x for x in free if x not in ends]
    start, end = (
        survey.named("start") or survey.named("arrival"),
        survey.named("end") or next(iter(ends), None),
    )
    if not start and others:
        fields = [_starts(survey, x) for x in sorted(others, key=lambda x: x.kind != "stamp")]
        round_ones = [
            x
            for x in fields
            if share([time % 60 == 0 for time in x.known]) >= NEARLY_ALL
            and len(set(x.known)) > (len(x.known) > 1)
        ] or fields
        clocks = {
            tuple(time % DAY for time in x.known): x.profile if not x.shown else x.shown
            for x in reversed(round_ones)
        }
        found = list(clocks.values())[::-1]
        start = survey.only(
            [x for x in found if x.says("interval", "begin", "time", "hour")] or found, "start"
        )
    start = start or end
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
