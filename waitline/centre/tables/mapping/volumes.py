"""Finds a forecast's calls and handle times, and tells counts from rates and means from totals."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import combinations
from math import inf, isfinite
from operator import add
from statistics import fmean, pstdev

from waitline.core.inputs.units import SIZES

from ..hints import Doubt, Try
from ..profile import Profile, TableContext
from .checks import ENOUGH_ROWS, NEARLY_ALL, agreement
from .days import date_column, day_field
from .fields import UNIT_ANSWERS, Field, length_field, number_field
from .headings import LIKELY, TIME_WORDS, calls_certainty, length_role
from .intervals import find_times
from .services import note_other_work
from .timeline import naming
from .unused import FOR_LOGS, note_unused
from .words import UNKNOWN, words_of

STEADIER = 3  # times; lengths that vary so much less once divided by the calls are totals
MOST_COUNTS = 12  # columns among which one is looked for that is the sum of two others
Columns = list["Profile | None"]


@dataclass(frozen=True)
class ForecastMapping:
    """All that was decided about a forecast."""

    start: Field  # on the centre's own clock
    passed: Field  # the same with its zones allowed for, and so the time that really passed
    end: Field | None  # it is `start` itself if the rows give only their ends
    date: Field | None
    calls: Field
    per: float | None  # the seconds that `calls` is a rate per; infinite if it is the mean gap
    handle: Field | None
    handled: Field | None  # by which `handle` is divided, if that is each interval's total
    staff: Field | None


def decide(context: TableContext) -> ForecastMapping:
    """Give each role the column that an option names, or else the one that the checks leave."""
    named = [context.named(role) for role in ("calls", "staff", "service", "total_service")]
    start, passed, end = find_times(context, list(filter(None, named)))
    day = date_column(context) if start.form.axis != "dated" else None
    free = _amounts(context, named, [start.profile, end.profile if end else None, day])
    calls, per = _calls(context, free)
    free = [x for x in free if x is not calls.profile]
    handle = None if context.hints.mean_service else _handle_times(context, free)
    answered = next((number_field(context, x) for x in _counting(context, "handled")), calls)
    totals = handle and (named[3] or _are_totals(context, handle, answered, start))
    if handle and not handle.size:
        raise context.about(handle.profile, "handle time", "it has no unit", *UNIT_ANSWERS)
    date = day_field(context, day) if day and day is not start.profile else None
    idle = dict.fromkeys(FOR_LOGS, "it is for a log, and this is a forecast")
    if not handle:
        idle["service_column"] = idle["total_service_column"] = "--mean-service takes its place"
    note_unused(context, (start, end), (handle, calls if per == inf else None), idle)
    return ForecastMapping(
        start, passed, end, date, calls, per, handle, answered if totals else None,
        number_field(context, named[1]) if named[1] else None,
    )  # fmt: skip


def _amounts(context: TableContext, named: Columns, times: Columns) -> list[Profile]:
    """List the columns of numbers or lengths that have no role yet."""
    taken = [*named, *times, *(part for x in times if x for part in x.parts)]
    numeric = (x for x in context.profiles if x.kind in ("number", "clock", "length"))
    return [x for x in numeric if x not in taken]


def _counting(context: TableContext, *what: str) -> list[Profile]:
    """List the counts of calls with some fate, such as `Answered`, but not `Answered %`."""
    unlike = ("weight", "rate", "time", "mean", "duration", "seconds", "planned")
    found = [x for x in context.profiles if x.kind == "number" and x.says(*what)]
    found = [x for x in found if not x.says(*unlike) and not re.search(r"%|\d", x.column.heading)]
    return sorted(found, key=lambda x: x.says(UNKNOWN))


def _calls(context: TableContext, free: list[Profile]) -> tuple[Field, float | None]:
    """Find the calls offered. Those answered leave out the very calls that too few staff lose."""
    headed = {x: calls_certainty(x) for x in free}
    ranks = {x: (headed[x] >= LIKELY, not x.says(UNKNOWN), headed[x]) for x in free if headed[x]}
    gaps = [x for x in free if x.says("gap")]
    best = [x for x in ranks if ranks[x] == max(ranks.values())] or gaps
    found = context.named("calls") or (context.only(best, "calls") if best else None)
    if found and found.says("gap"):
        field = length_field(context, found).used(context)
        if not field.size:
            raise context.about(found, "gap", "it has no unit", *UNIT_ANSWERS)
        return field, inf
    found = found or _unnamed_calls(context, free)
    return number_field(context, found), _rate_per(context, found)


def _unnamed_calls(context: TableContext, free: list[Profile]) -> Profile:
    """Find calls that no heading names: a sum of two counts (20, 18, 2), or the only numbers."""
    calendar = ("day", "week", "month", "year", "hour", "interval")
    unlike = ("weight", "label", "desk", "id", "service", "work", "handled", "lost", *calendar)
    plain = [x for x in free if x.kind == "number" and not (x.unit or x.counts_up)]
    numbers = [number_field(context, x) for x in plain if not length_role(x)[0]]
    others = [x for x in numbers if not x.profile.says(*unlike)]
    wholes = _sums_among(others, numbers)
    if len(wholes) == 1:
        return wholes[0].profile
    if answered := _counting(context, "handled")[:1]:
        lost = _counting(context, "lost", "ended")[:1]
        added = "+".join(str(x.column.place + 1) for x in answered + lost)
        answer = Try({"calls_column": added}, "with those lost" if lost else "none were lost")
        raise context.doubt(
            f"{answered[0]} counts the calls answered, and a plan needs those offered", [answer]
        )
    if len(others) == 1:
        known = others[0].known
        like_weights = any(x % 1 for x in known) and max(known) <= ENOUGH_ROWS  # 0.2, 0.5, 0.3
        if not like_weights:
            return others[0].profile
    raise context.which_column("found no column of calls", "Name it with --calls-column")


def _sums_among(candidates: list[Field], numbers: list[Field]) -> list[Field]:
    """List the candidates that are the sum of two columns of numbers, as 20 beside 18 and 2."""
    varied = [x for x in numbers if len(set(x.known)) > 1 and len(x.known) >= ENOUGH_ROWS]
    sums = [list(map(add, x.sample, y.sample)) for x, y in combinations(varied[:MOST_COUNTS], 2)]
    return [x for x in candidates if any(agreement(x.sample, y, 0) >= NEARLY_ALL for y in sums)]


def _rate_per(context: TableContext, calls: Profile) -> float | None:
    """Give the seconds that a heading such as `calls per hour` makes its column a rate per."""
    words = " ".join(words_of(calls.column.heading.replace("/", " per ")))
    heading = re.sub(r"half ?(an )?hour", "30 min", words)
    per = re.search(r"\b(?:per|por|par|pro) (\d*) ?([a-z]+)", heading)
    if per and (per[2] in SIZES or per[2] in ("hora", "heure", "stunde", "jam")):
        return float(int(per[1] or 1) * SIZES.get(per[2], SIZES["h"])[0])
    if calls.says("rate") and not (context.hints.calls_column or calls.says("interval")):
        raise rate_or_count(context, calls, f"{calls} ")
    return None


def rate_or_count(context: TableContext, calls: Profile, subject: str = "") -> Doubt:
    """Ask whether a column of calls, such as `Arrival rate`, is a rate."""
    cause = "could be a rate or a count. A rate's heading must say per what, as in `calls per hour`"
    answer = Try({"calls_column": calls.option}, "a count")
    return context.about(calls, "calls", subject + cause, answer)


def _handle_rank(profile: Profile) -> int:
    """Rank a column as the handle time: `Avg handle time`, `Total handle time`, then `Talk`."""
    says, role = profile.says, length_role(profile)[0]
    if says("long_unit") and profile.kind == "number" and not (profile.unit or says("mean")):
        return 0  # `Length of service (years)`, but not `AHT last 4 weeks`
    timed = says(*TIME_WORDS) or role == "service"  # in a forecast it may well be "expected"
    if says("service") and timed and not says("label", "wait", "begin", "finish"):
        if says("total"):
            return 3
        return 5 if says("mean") else 4
    # A "duration" that is the same in every row is likelier to be that of the interval.
    varies = len(profile.counts) > 1 or says("case", "mean")
    return 2 if role == "service" else int(role == "duration" and varies)


def _handle_times(context: TableContext, free: list[Profile]) -> Field:
    """Find the handle times."""
    found = context.named("total_service") or context.named("service")
    top = max(map(_handle_rank, free), default=0)
    if not (found or top):
        cure = "Name it with --service-column, or give one for all, as in --mean-service 3min"
        raise context.which_column("found no column of handle times", cure)
    found = found or context.only([x for x in free if _handle_rank(x) == top], "service")
    field = length_field(context, found).used(context)
    note_other_work(context, field)
    return field


def _are_totals(context: TableContext, handle: Field, calls: Field, start: Field) -> bool:
    """Say whether handle times are totals, which follow the calls: 1800 for 10, 3700 for 20."""
    profile, rows = handle.profile, zip(handle.sample, calls.sample, start.sample)
    pairs = [(x, count) for x, count, time in rows if x > 0 and count > 0 and isfinite(time)]
    if profile.says("mean") or not pairs:
        return False
    as_means, as_totals = _spread([x for x, _ in pairs]), _spread([x / n for x, n in pairs])
    worded = profile.says("total")  # less evidence is then enough
    telling = len(pairs) > (2 if worded else ENOUGH_ROWS)
    if telling and (1 if worded else STEADIER) * as_totals < as_means:
        return True
    if context.hints.service_column or (telling and STEADIER / 2 * as_means < as_totals):
        return False
    answers = naming(total_service=handle), naming("for one call", service=handle)
    if worded:
        raise context.about(profile, "handle time", "could be for one call or for all", *answers)
    if telling and as_totals < as_means:
        text = f"{profile} rises with the calls, so it may be their total; it was read as the mean."
        context.warn(text, *answers)
    return False


def _spread(values: list[float]) -> float:
    """Give the standard deviation over the mean."""
    return pstdev(values) / fmean(values)
