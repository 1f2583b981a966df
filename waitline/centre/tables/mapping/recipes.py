"""The ways to get each customer's arrival and service from a log's columns, in order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from operator import add, sub
from statistics import fmean

from waitline.core.inputs.units import DAY, HOUR

from ..hints import Doubt, Try
from ..profile import Profile, TableContext
from . import checks
from .days import date_column, day_field
from .fields import UNIT_ANSWERS, Field, number_field
from .headings import LIKELY, SURE, is_timed, length_role
from .services import HOLDS_POINTS, Service, find_service, find_wait
from .timeline import ROLES, Choice, Timeline, naming
from .unused import note_unused

SHUFFLED = 0.25  # of the steps go back in plain numbers that may be gaps, and not times
MILLISECONDS = 5000  # a mean service above this, beside Unix milliseconds, is in those too
NO_HEADER = "there is no header to say which column is which"
NAME_THEM = (
    "Name them: --arrival-column N with --service-column N, or with --start-column N and "
    "--end-column N"
)


@dataclass(frozen=True)
class LogMapping:
    """All that was decided about a log. With no `service`, that is `end` less `start`."""

    arrival: Field
    gaps: bool  # the arrivals are the times between them
    start: Field | None
    end: Field | None
    service: Field | None
    wait: Field | None
    less_wait: str  # "arrival" or "service", if that has the wait in it
    dates: Mapping[str, Field]  # of the arrival, the start and the end
    periods: Mapping[str, float]  # in which the clock goes round before the start and the end
    has_end: bool  # the log says when each service ended, whether or not that is used
    night: float  # the longest service that may run past midnight
    proof: str  # what the arithmetic showed, for the report


def decide(context: TableContext) -> LogMapping:
    """Give each role the column that an option names, or else the one that the checks leave."""
    _name_by_place(context)
    times = Timeline(context)
    choice, wait = _best_choice(times), find_wait(times)
    gaps = _gaps(times, choice)
    if gaps:
        choice, less_wait = choice._replace(arrival=None), ""
    else:
        choice, less_wait = _with_arrival(times, choice, wait)
    service = find_service(times, choice, wait)
    if not service:
        raise _no_service(times, choice)
    choice = _without_stray_start(times, choice, service, wait)
    arrival, start, end = gaps or choice.arrival, choice.start, None if service.own else choice.end
    assert arrival
    less_wait = less_wait or ("service" if service.has_wait else "")
    starts_give_waits = start and start is not arrival and not gaps
    if wait and not less_wait and (wait.doubt or starts_give_waits):
        wait = None  # it is only for comparison, and so not worth a question
    for field in filter(None, (arrival, start, end, service.own, wait)):
        field.used(context)
    _check_arrival(times, choice)
    _check_shuffled(times, choice)
    _check_order_alone(times, choice._replace(end=end))
    own = _with_unit(context, arrival, service.own, end)
    dates = {} if gaps else _dates(context, choice._replace(end=end))
    idle = {} if wait else {"wait_column": "the waits are not taken from it"}
    if not context.hints.events:
        idle["id_column"] = "it is for a log with a row per event"
    note_unused(context, (arrival, start, end), (own, wait, gaps), idle)
    pairs = _steps(choice._replace(end=end))
    return LogMapping(
        arrival, bool(gaps), start, end, own, wait, less_wait, dates,
        periods={role: times.period(*pair) for role, pair in pairs.items()},
        has_end=bool(choice.end),
        night=checks.longest_night(times.spans(*pairs["end"])) if "end" in pairs else DAY,
        proof=_proof(times, choice, service),
    )  # fmt: skip


def _steps(choice: Choice) -> dict[str, tuple[Field, Field]]:
    """Pair the start and the end each with the time before it."""
    roles = choice.roles()
    return {role: (before, field) for (_, before), (role, field) in zip(roles, roles[1:])}


def _name_by_place(context: TableContext) -> None:
    """With no header, two columns (`0,4`) are the arrival and the service. More are a guess."""
    undated = [x for x in context.profiles if x.kind != "date"]
    filled = [x for x in undated if x.kind != "blank" or x.column.place < 2]
    if any(context.table.header) or len(filled) != 2:
        return
    named = {"arrival": context.named("arrival")}
    named["service"] = context.named("service") or context.named("end")
    rest = [profile for profile in filled if profile not in named.values()]
    for profile, role in zip(rest, (x for x in named if not named[x])):
        profile.means = frozenset({role})


def _best_choice(times: Timeline) -> Choice:
    """Give the best choice of times. Beside a column of services, only the arrival must be sure."""
    first, *rivals = times.best_choices() or [Choice()]
    common = Choice(*(each[0] if len(set(each)) == 1 else None for each in zip(first, *rivals)))
    has_service = times.context.hints.service_column or times.worded("service", "duration")
    if rivals and not (common.arrival and has_service):
        role, fields = next(x for x in zip(ROLES, zip(first, *rivals)) if len(set(x[1])) > 1)
        found = dict.fromkeys(map(str, filter(None, fields)))
        ranked = sorted([first, *rivals], key=_like_a_queue, reverse=True)
        whole = [choice.answer() for choice in ranked if choice.end or has_service]
        cause = f"{' or '.join(found)} could be the {role}"
        raise times.context.which_column(cause, NAME_THEM, [*whole, *_answers(times, common)])
    return common


def _like_a_queue(choice: Choice) -> float:
    """Give the share of a choice's services that begin on arrival or as another ends."""
    arrival, start, end = choice
    return sum(checks.handovers(arrival, start, end)) if arrival and start and end else 0


def _gaps(times: Timeline, choice: Choice) -> Field | None:
    """Give a column of gaps (`Interarrival`: 3, 1, 4), unless times are the better guide."""
    found = times.worded("gap")
    if times.gaps or not found:
        return times.gaps
    arrival = choice.arrival
    if not arrival:
        times.context.only([x.profile for x in found], "arrival")
        return found[0]
    steps = [float("nan"), *map(sub, arrival.sample[1:], arrival.sample)]
    gap = checks.equal_as(found[0], times.other_forms(found[0].profile), steps, arrival)
    if not gap and times.certainty("arrival", arrival) < LIKELY:
        return found[0]
    if not gap and len(steps) > 1:
        times.note(
            f"{found[0]} is not the time between the arrivals in {arrival}, and was not used."
        )
    return None


def _with_arrival(times: Timeline, choice: Choice, wait: Field | None) -> tuple[Choice, str]:
    """With only a start, take the wait off it (9:05 less 3 min), or let it be the arrival."""
    start, end = choice.start, choice.end
    if choice.arrival:
        return choice, ""
    if not start:
        context = times.context
        cause = "found no column of arrival times" if any(context.table.header) else NO_HEADER
        raise context.which_column(cause, NAME_THEM, _answers(times, choice))
    if wait and (times.certainty("start", start) == SURE or _follows_wait(times, choice, wait)):
        return choice._replace(arrival=start), "arrival"
    times.warn(
        f"The log has no arrival times, so {start} stands in for them: any wait before it is "
        "not seen.",
        naming("it is the arrival", arrival=start),
    )
    return Choice(start, None if wait else start, end), ""


def _follows_wait(times: Timeline, choice: Choice, wait: Field) -> bool:
    """Say whether a "start" is after the wait: 9:00 to the end at 9:05 holds no wait of 8 min."""
    start, services = choice.start, times.worded("service", "duration")
    if not start or bool(wait.size) != bool(start.size):
        return False
    if choice.end:  # the wait would have to fit between the two
        outlasts = [x > stay >= 0 for x, stay in zip(wait.sample, times.spans(start, choice.end))]
        return checks.share(outlasts) > 1 - checks.NEARLY_ALL

    def handed_over(starts: Sequence[float]) -> int:
        ends = set(map(add, starts, services[0].sample))
        return sum(x in ends for x, waited in zip(starts, wait.sample) if waited > 0)

    later = list(map(add, start.sample, wait.sample))
    return bool(services) and handed_over(start.sample) > 2 * handed_over(later)


def _check_order_alone(times: Timeline, choice: Choice) -> None:
    """Ask about a role that only the order gives (9:00, 9:02, 9:07), with no other evidence."""
    arrival, start, end = choice
    if not (arrival and start and end):
        return
    pairs = combinations((arrival, start, end), 2)
    waits, stays, services = ([x for x in times.lengths if times.measured(x, *y)] for y in pairs)
    unwaited, handed = checks.handovers(arrival, start, end)
    borne_out = (
        any((unwaited, waits, stays)),
        any((unwaited, handed, services)),
        any((handed, unwaited == 1, services, stays)),
    )
    left = [x for x in times.lengths if is_timed(x.profile) and x not in waits + stays + services]
    for (role, field), evidence in zip(choice.roles(), borne_out):
        if not (evidence or times.certainty(role, field)):
            claim = f"the order of the times says that {field} is the {role}"
            if left:
                cause = f"only {claim}, and {left[0]} is no time between them"
                raise times.context.which_column(cause, NAME_THEM, _answers(times, Choice(arrival)))
            times.warn(f"Only {claim}.", choice.answer("it is"))


def _without_stray_start(
    times: Timeline, choice: Choice, service: Service, wait: Field | None
) -> Choice:
    """Name a wait or a start (8:50) at odds with the arrival (9:00); drop a needless start."""
    arrival, start, context = choice.arrival, choice.start, times.context
    if not (arrival and start) or arrival is start:
        return choice
    if wait and not times.measured(wait, arrival, start):
        context.note(f"{wait} is not the time from {arrival} to {start}; check what it means.")
    after = times.in_order(arrival, start, near=False)
    if after < checks.NEARLY_ALL:
        cause = f"{start} is before {arrival} in {1 - after:.0%} of the rows"
        if after < 1 - checks.NEARLY_ALL and not service.own and not times.named:
            raise context.doubt(cause, [*_answers(times, Choice()), choice.answer("as they are")])
        context.note(f"{cause}; it gives no wait for those.")
    return choice._replace(start=None) if service.own and after < checks.MOST else choice


def _check_arrival(times: Timeline, choice: Choice) -> None:
    """Ask if an unused time is just before a doubtful arrival: `Toma` 8:58, `Time` 9:00."""
    arrival, context = choice.arrival, times.context
    if not arrival:
        return
    level = times.certainty("arrival", arrival)
    earlier = [x for x in times.points if x not in choice and times.follows(x, arrival)]
    if earlier and arrival not in times.named.values():
        answers = [choice._replace(arrival=x).answer() for x in (*earlier, arrival)]
        if level < LIKELY:
            raise context.doubt(f"{earlier[0]} or {arrival} could be the arrival", answers)
        context.warn(f"{earlier[0]} comes just before {arrival}, and may be the arrival.", *answers)
    elif not (level or choice.start or choice.end):
        text = f"{arrival} is the only column of times, and was taken for the arrival."
        context.warn(text, choice.answer())


def _check_shuffled(times: Timeline, choice: Choice) -> None:
    """Ask about arrivals in no order, such as 3, 1, 4, 1, 5, with no other time beside them."""
    arrival, context = choice.arrival, times.context
    if not arrival or choice.start or choice.end or context.hints.time_format:
        return
    known, axis = arrival.known, arrival.form.axis
    small = axis in ("number", "length") or (axis == "clock" and checks.quantile(known, 0.5) < HOUR)
    if small and checks.disorder(known) > max(1, SHUFFLED * len(known)):
        claim = f"numbers in {arrival} are in no order, so they may be gaps or counts"
        named = naming(arrival=arrival).settings
        answers = [Try({**named, "time_format": x}) for x in ("gaps", "number")]
        if times.certainty("arrival", arrival) < SURE:
            raise context.doubt(f"the {claim}", answers)
        context.warn(f"The {claim}.", *answers)


def _with_unit(
    context: TableContext, arrival: Field, own: Field | None, end: Field | None
) -> Field | None:
    """Ask for the unit of a plain 4 beside 9:00. Numbers beside Unix times share their unit."""
    service = own or end
    assert service
    if (arrival.size and service.size) or arrival.form.axis == service.form.axis == "number":
        return own
    unix, mean = arrival.form.unix_unit, fmean(service.known or [0])
    shared = unix == "seconds" or (unix == "milliseconds" and mean >= MILLISECONDS)
    if own and shared:
        text = f"{own} states no unit, and was read in {unix} like the arrivals."
        context.warn(text, *UNIT_ANSWERS)
        return number_field(context, own.profile, unix)
    bare, role = (arrival, "arrival") if service.size else (service, "service" if own else "end")
    cause = f"{bare} would be read as the {role}, but holds plain numbers beside times"
    cure = f"Give their unit if it is the {role}, or else name another with --{role}-column N"
    raise context.which_column(cause, cure, UNIT_ANSWERS)


def _dates(context: TableContext, choice: Choice) -> dict[str, Field]:
    """Find the days of the times that have none of their own."""
    found: dict[str, Profile] = {}
    for role, field in choice.roles():
        axis = field.form.axis
        wanted = axis != "dated" if role == "arrival" else found and axis == "clock"
        day = date_column(context, role) if wanted else None
        if day and day not in (field.profile, *found.values()):
            found[role] = day
    if context.hints.date_order and not (found or context.origin):
        cause = "--date-order was given, but the arrivals have no dates"
        raise context.doubt(cause, cure="Leave it out, or name a --date-column")
    return {role: day_field(context, day) for role, day in found.items()}


def _proof(times: Timeline, choice: Choice, service: Service) -> str:
    """Say what the numbers show of the chosen columns, as far as the reading rests on it."""
    proofs, (arrival, start, end) = [], choice
    if service.own and start and end and not times.measured(service.own, start, end):
        choice = Choice(arrival, start)
    steps = [(a, b) for a, b in zip(choice, choice[1:]) if a and b and a is not b]
    ordered = min((times.in_order(a, b, near=False) for a, b in steps), default=0)
    if ordered >= checks.NEARLY_ALL:
        names = dict.fromkeys(map(str, filter(None, choice)))
        proofs.append(f"{' <= '.join(names)} in {ordered:.0%} of the rows")
    if not steps and choice.arrival and choice.end:
        steps = [(choice.arrival, choice.end)]
    for a, b in steps:
        if length := times.length_between(a, b):
            stay = ", the wait included" if service.has_wait and b is end else ""
            proofs.append(f"{length} ({length.form.how}) = {b} - {a}{stay}")
    return "; ".join(proofs)


def _no_service(times: Timeline, choice: Choice) -> Doubt:
    """Word the doubt about a log that does not give its service times."""
    arrival, later = choice.arrival, choice.end or choice.start
    answers = list(_answers(times, choice))
    cause = "recognised no column of service times"
    if later and later is not arrival and length_role(later.profile)[0]:
        cause = f"{later} {HOLDS_POINTS}, so the service time is unknown"
        insisted = {} if later.profile.kind == "number" else {"duration_format": "h:mm"}
        answers.append(Try({**naming(service=later).settings, **insisted}, "they are lengths"))
    elif arrival and choice.end:
        cause = (
            f"{arrival} and {choice.end} give only the time in the system, wait and service "
            "together, so the service time is unknown"
        )
    elif not any(times.context.table.header):
        cause = NO_HEADER
    cure = (
        f"{NAME_THEM}. If the file has no service time, count its arrivals per interval, and give "
        "plan that forecast with --mean-service; that option does not fill in a log"
    )
    return times.context.which_column(cause, cure, answers)


def _answers(times: Timeline, choice: Choice) -> Iterator[Try]:
    """Yield the readings that the order of the times backs: three, or else two with no wait."""
    named = times.named.get("arrival")
    threes = [x for x in times.in_any_order() if named in (None, x.arrival)]
    yield from map(Choice.answer, threes)
    for first, last in permutations(times.points, 2) if not threes else ():
        fits = choice.arrival in (None, first) and choice.end in (None, last)
        if not fits or times.certainty("start", last) >= LIKELY:
            continue
        is_wait = any(times.measured(x, first, last) for x in times.worded("wait"))
        if times.in_order(first, last) > checks.MOST and not is_wait:
            yield Choice(first, first, last).answer("nobody waited")
