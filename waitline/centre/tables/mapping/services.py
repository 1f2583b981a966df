"""Tells a log's service times from its waits, its whole stays and its other lengths of time."""

from __future__ import annotations

from math import fsum, isfinite
from typing import NamedTuple

from ..hints import Try
from ..profile import Profile, TableContext
from . import checks
from .fields import Field, length_field
from .headings import LIKELY, SILENT, SURE, length_role, point_roles
from .timeline import Choice, Timeline, naming

UNLIKE = 5  # a column whose total is so many times end less start, or so few, is something else
MANY_ZEROS = 0.25  # of the services are zero, between times that no heading vouches for
SAME = 0.02  # by which the totals of one length in two units may differ
HOLDS_POINTS = "holds points in time and not lengths, as it keeps pace with the arrivals"


class Service(NamedTuple):
    """Where the service times come from: a column of their `own`, or else the ends."""

    own: Field | None
    has_wait: bool = False  # the wait is still to be taken off


def find_wait(times: Timeline) -> Field | None:
    """Find the logged waits, if one column alone is likeliest to hold them."""
    named = times.context.named("wait")
    found = _finest(_most_certain(times, "wait"))
    return length_field(times.context, named) if named else found[0] if len(found) == 1 else None


def find_service(times: Timeline, choice: Choice, wait: Field | None) -> Service | None:
    """Follow the first recipe that the columns allow."""
    if named := times.context.named("service"):
        return Service(_named(times, choice, named))
    rivals = _rivals(times, wait)
    if choice.start and choice.end:
        return Service(_beside_span(times, choice, rivals))
    own = _one_of(times.context, rivals) if rivals else None
    stay = next(iter(times.worded("stay")), None)
    if wait:
        found = _end_less_wait(times, choice, own, wait) or _less_wait(times, own, stay, wait)
        return found or _as_it_stands(times, choice, own)
    only_stay = stay and not own  # as in the columns Arrival, Start, Time in system
    arrival, start, _ = choice
    if only_stay and arrival and start and times.follows(arrival, start):
        return Service(stay, has_wait=True)
    return _as_it_stands(times, choice, own)


def _end_less_wait(
    times: Timeline, choice: Choice, own: Field | None, wait: Field
) -> Service | None:
    """Take the wait off arrival to end (9:00, 9:08, 3 min), unless a length says otherwise."""
    arrival, _, end = choice
    if not end:
        return None
    if own and not (arrival and times.measured(own, arrival, end)):
        return None
    _check_rest(times, choice, wait)
    _check_included(times, choice, wait)
    if own:
        _note_inclusion(times.context, own, wait)
    return Service(own if own and own.size else None, has_wait=True)


def _less_wait(
    times: Timeline, own: Field | None, stay: Field | None, wait: Field
) -> Service | None:
    """Take the wait (3) off a stay, a total or a bare duration (8) that includes it."""
    if not (whole := own or stay):
        return None
    says = whole.profile.says
    says_so = whole is stay or (says("total") and not says("service", "work"))
    may_hold = says_so or length_role(whole.profile) == ("duration", LIKELY)
    if not (may_hold and checks.includes(whole, wait, by_heading=says_so)):
        return None
    _note_inclusion(times.context, whole, wait)
    return Service(whole, has_wait=True)


def _as_it_stands(times: Timeline, choice: Choice, own: Field | None) -> Service | None:
    """Take a column for the service; caution if it is the whole stay: 8 from 9:00 to 9:08."""
    context, (arrival, _, end) = times.context, choice
    if not (own := own or _proved_duration(times, choice)):
        return None
    if arrival and end and (equal := times.measured(own, arrival, end)):
        context.warn(
            f"{own} is just the time from {arrival} to {end}. It is the service only if nobody "
            "waited; otherwise the log does not give the service, and these waits are too long.",
            Choice(arrival, arrival, end).answer("nobody waited"),
        )
        return Service(own if own.size or not end.size else equal)
    note_other_work(context, own)
    return Service(own)


def _named(times: Timeline, choice: Choice, profile: Profile) -> Field:
    """Read the column that the user named, and say what speaks against it."""
    context, own = times.context, length_field(times.context, profile)
    if context.hints.end_column or profile is context.named("arrival"):
        same = "arrival and service cannot be the same column"
        cause = "the service is given twice" if context.hints.end_column else same
        raise context.doubt(cause, cure="Give --service-column another, or leave it out")
    if choice.arrival and times.keeps_pace(profile, choice.arrival):
        if profile.kind != "number" and not context.hints.duration_format:
            cause = f"the column {HOLDS_POINTS}"
            insisted = Try({"duration_format": "h:mm"}, "they are lengths")
            raise context.about(profile, "service", cause, insisted)
        context.note(f"The durations in {own} rise with the clock. Are they points in time?")
    elif choice.start and choice.end and not own.addends:
        found = times.measured(own, choice.start, choice.end)
        if found and (own.doubt or not own.size):
            return found
        if found is not own:
            context.note(
                f"{own} is not the time from {choice.start} to {choice.end}, as it was read."
            )
    note_other_work(context, own)
    return own


def _most_certain(times: Timeline, role: str) -> list[Field]:
    """List the lengths whose headings propose a role most certainly."""
    fields = times.worded(role)
    return [x for x in fields if length_role(x.profile)[1] == length_role(fields[0].profile)[1]]


def _finest(fields: list[Field]) -> list[Field]:
    """Of columns with the same lengths in several units (90 s, 1.5 min), keep the finest."""
    totals = sorted(fsum(x.known) for x in fields if x.size and not x.doubt)
    if len(totals) != len(fields) or not fields or totals[-1] > (1 + SAME) * totals[0]:
        return fields
    return [min(fields, key=lambda x: (x.size, x.form.axis != "number"))]


def _rivals(times: Timeline, wait: Field | None) -> list[Field]:
    """List the possible services, but no `Duration` (8) that is `Wait` (3) plus `Talk` (5)."""
    services, durations = _most_certain(times, "service"), _most_certain(times, "duration")
    if billed := [x for x in services if x.profile.says("billed")]:
        return billed
    if services:
        durations = [x for x in durations if length_role(x.profile)[1] >= LIKELY]
    if wait and len(services) == 1:
        own, waited = fsum(services[0].known), fsum(wait.known)
        durations = [x for x in durations if abs(fsum(x.known) - own - waited) >= waited / 2]
    return _finest(durations + services)


def _one_of(context: TableContext, rivals: list[Field]) -> Field:
    """Choose `Duration` before `Talk time`, with a caution; ask about any other rivals."""
    first, *others = rivals
    talk_times = others and all(length_role(x.profile) == ("service", LIKELY) for x in others)
    if talk_times and length_role(first.profile)[0] == "duration":
        answers = (naming(service=x) for x in (*others, first))
        context.warn(f"{first} was read as the service, but {others[0]} may be.", *answers)
    else:
        context.only([x.profile for x in rivals], "service")
    return first


def _beside_span(times: Timeline, choice: Choice, rivals: list[Field]) -> Field | None:
    """Give the service's column if it agrees with end less start, as 5 min with 9:00 to 9:05."""
    arrival, start, end = choice
    assert start and end
    own = rivals[0] if len(rivals) == 1 else None
    equal = times.measured(own, start, end) if own else None
    told = ("start" in times.named or "end" in times.named) and times.certainty("end", end)
    if own and equal is own and not told:
        return own
    if own and not equal and not (arrival and times.measured(own, arrival, end)):
        cause = f"{own} is not the time from {start} to {end}"
        if told:
            times.note(f"{cause}, and was not used.")
        elif _outweighs_span(times, own, start, end):
            times.warn(f"{cause}; it was read as the service.", choice.answer("end less start"))
            note_other_work(times.context, own)
            return own
        else:
            times.warn(f"{cause}, and was not used.", naming(service=own))
    _refuse_zeros(times, start, end)
    return None


def _outweighs_span(times: Timeline, own: Field, start: Field, end: Field) -> bool:
    """Say whether a column at odds with end less start (6 min, 9:00 to 9:05) is the service."""
    if own.doubt or bool(own.size) != bool(end.size):
        return False
    rows = zip(own.sample, times.spans(start, end))
    pairs = [(x, y) for x, y in rows if isfinite(x + y) and y > 0]
    ratio = fsum(x for x, _ in pairs) / fsum(y for _, y in pairs) if pairs else 1
    unsure = times.in_order(start, end) < checks.MAJORITY or not times.certainty("end", end)
    return unsure or 1 / UNLIKE < ratio < UNLIKE


def _refuse_zeros(times: Timeline, start: Field, end: Field) -> None:
    """Ask about an end that is too seldom after its start, as with 9:05 and 9:05."""
    spans = [x for x in times.spans(start, end) if isfinite(x)]
    zeros = checks.share([x == 0 for x in spans if x >= 0])
    worded = times.certainty("start", start) and times.certainty("end", end)
    if zeros >= (checks.NEARLY_ALL if worded else MANY_ZEROS):
        same = (
            f"{start} and {end} are the same time in {spans.count(0) / len(spans):.0%} of the rows"
        )
        answers = [naming(service=x) for x in times.worded("service", "duration") if any(x.known)]
        answers += [x.answer() for x in times.in_any_order()]
        cure = "Name others with --start-column and --end-column, or give --service-column"
        raise times.context.which_column(f"{same}, so those services would be zero", cure, answers)


def _check_rest(times: Timeline, choice: Choice, wait: Field) -> None:
    """Refuse a "wait" that is the whole stay (8 min, 9:00 to 9:08), and leaves no service."""
    if not (choice.arrival and choice.end) or (choice.end.size and not wait.size):
        return
    rest = [stay - x for stay, x in zip(times.spans(choice.arrival, choice.end), wait.sample)]
    if checks.share([x > 0 for x in rest if isfinite(x)]) < 1 - MANY_ZEROS:
        cause = f"{wait} takes up the whole time from {choice.arrival} to {choice.end}"
        cure = "If a column does hold the service, name it with --service-column"
        raise times.context.which_column(f"{cause}, so the service time is unknown", cure)


def _check_included(times: Timeline, choice: Choice, wait: Field) -> None:
    """Ask before `Delay` is taken off `Trip time`, which is `Trip end` less `Trip start`."""
    first, _, end = choice
    whole = times.length_between(first, end) if first and end else None
    if not (first and end and whole) or times.context.hints.wait_column:
        return
    from_arrival = point_roles(first.profile).get("arrival", SILENT) >= LIKELY
    # A call's `Duration` holds its `Wait`, but a `Delay` may be lateness.
    is_call = length_role(whole.profile)[0] == "duration" and not wait.profile.says("late")
    is_stay = is_call or (from_arrival and length_role(whole.profile) != ("service", SURE))
    if not (is_stay or whole.profile.says("stay") or checks.includes(whole, wait, False)):
        cause = f"{whole} is the time from {first} to {end}, and nothing shows that {wait} is in it"
        apart = Choice(first, first, end).answer("it is not")
        raise times.doubt(cause, [apart, naming("it is", wait=wait)])


def _proved_duration(times: Timeline, choice: Choice) -> Field | None:
    """Find the only length, if it lies between two unexplained times: 9:00, 9:05 and 5."""
    first, last = choice.arrival, choice.end
    worded = times.certainty("end", last) or times.certainty("arrival", first) >= LIKELY
    if worded or not (first and last):
        return None
    lengths = times.unlabelled()
    alone = len(lengths) == 1 and not length_role(lengths[0].profile)[0]
    # Waits are often zero, and services are not.
    never_zero = alone and checks.share([x > 0 for x in lengths[0].known]) >= checks.NEARLY_ALL
    return times.measured(lengths[0], first, last) if never_zero else None


def _note_inclusion(context: TableContext, whole: Field, wait: Field) -> None:
    """Say that a length was taken for the whole stay."""
    text = f"{whole} is never shorter than {wait}, and was taken to include it."
    context.warn(text, naming("as it stands", service=whole))


def note_other_work(context: TableContext, service: Field) -> None:
    """Say so if `Talk` leaves out `Hold` or `Wrap`, which keep an agent too."""
    timed = (x for x in context.profiles if x.kind in ("number", "clock", "length"))
    unrelated = ("id", "label", "begin", "finish", "calls", "service", "work")
    others = [x for x in timed if x.says("extra") and not x.says(*unrelated)]
    if others and service.profile.says("work") and not service.addends:
        added = "+".join(str(x.column.place + 1) for x in (service.profile, *others))
        context.warn(
            f"{service} leaves out {' and '.join(map(str, others))}, for which agents are needed "
            f"too; --service-column {added} adds them up.",
            Try({"service_column": added}),
        )
