"""The ways to get each customer's arrival and service from a log's columns, in order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations
from operator import add, sub
from statistics import fmean

from ...units import DAY, HOUR
from ..doubt import Doubt, Try
from ..profile import Profile, Survey
from . import checks
from .days import date_column, day_field
from .fields import UNIT_ANSWERS, Field, length_field, number_field
from .headings import LIKELY, SURE, TIME_WORDS, length_role, point_roles
from .services import Service, find_service, find_wait
from .timeline import ROLES, Line, Timeline

SHUFFLED = 0.25  # of the steps go back in plain numbers that may be gaps, and not times
MILLISECONDS = 5000  # a mean service above this, beside Unix milliseconds, is in those too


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
    night: float  # the longest service that may run past midnight
    proof: str  # what the arithmetic showed, for the report


def decide(survey: Survey) -> LogMapping:
    """Give each role the column that an option names, or else the one that the checks leave."""
    if not any(survey.table.header):
        _name_by_place(survey)
    times = Timeline(survey)
    line, wait = _chosen_line(times), find_wait(times)
    gaps = _gaps(times, line)
    line, less_wait = (
        (line._replace(arrival=None), "") if gaps else _with_arrival(times, line, wait)
    )
    service = find_service(times, line, wait)
    if not service:
        raise _no_service(times, line)
    line = _without_stray_start(times, line, service, wait)
    arrival, start, end = gaps or line.arrival, line.start, None if service.own else line.end
    assert arrival
    less_wait = less_wait or ("service" if service.has_wait else "")
    if wait and not less_wait and (wait.doubt or (start and start is not arrival and not gaps)):
        wait = None  # it is only for comparison, and the starts give it better
    for field in filter(None, (arrival, start, end, service.own, wait)):
        field.used(survey)
    if not gaps:
        _check_arrival(times, line)
    _check_order_alone(times, line._replace(end=end))
    own = _with_unit(survey, arrival, service.own, end)
    before = {"start": (line.arrival, start), "end": (start or line.arrival, end)}
    pairs = {role: (a, b) for role, (a, b) in before.items() if a and b}
    return LogMapping(
        arrival, bool(gaps), start, end, own, wait, less_wait,
        dates={} if gaps else _dates(survey, line._replace(end=end)),
        periods={role: times.period(*pair) for role, pair in pairs.items()},
        night=checks.longest_night(times.spans(*pairs["end"])) if "end" in pairs else DAY,
        proof=_proof(times, line),
    )  # fmt: skip


def _name_by_place(survey: Survey) -> None:
    """With no header, two columns are the arrival and the service. More would be a guess."""
    filled = [
        x for x in survey.profiles if x.kind != "date" and (x.kind != "blank" or x.column.place < 2)
    ]
    named = {
        "arrival": survey.named("arrival"),
        "service": survey.named("service") or survey.named("end"),
    }
    rest = [profile for profile in filled if profile not in named.values()]
    for profile, role in zip(rest if len(filled) == 2 else (), (x for x in named if not named[x])):
        profile.means = frozenset({role})


def _chosen_line(times: Timeline) -> Line:
    """Give the best choice of times. Beside a column of services, only the arrival must be sure."""
    first, *rivals = times.best_lines() or [Line(None, None, None)]
    common = Line(
        *(x if all(x is other[i] for other in rivals) else None for i, x in enumerate(first))
    )
    has_service = times.survey.hints.service_column or times.worded("service", "duration")
    if rivals and not (common.arrival and has_service):
        role = next(x for x in ROLES if any(getattr(y, x) is not getattr(first, x) for y in rivals))
        found = dict.fromkeys(str(getattr(x, role)) for x in (first, *rivals) if getattr(x, role))
        ranked = sorted([first, *rivals], key=lambda x: -sum(checks.handovers(*x)) if all(x) else 0)  # type: ignore[arg-type]
        whole = [line.answer() for line in ranked if line.end or has_service]
        cause = f"{' or '.join(found)} could be the {role}"
        raise times.survey.table.doubt(cause, [*whole, *_answers(times, common)])
    return common


def _gaps(times: Timeline, line: Line) -> Field | None:
    """Give the gaps between arrivals, unless a column of times is the better guide."""
    found = times.worded("gap")
    if times.gaps or not found:
        return times.gaps
    arrival = line.arrival
    if not arrival:
        return length_field(times.survey, times.survey.only([x.profile for x in found], "arrival"))
    steps = [float("nan"), *map(sub, arrival.sample[1:], arrival.sample)]
    gap = checks.equal_as(times.survey, found[0], steps, arrival)
    if not gap and times.firmness("arrival", arrival) < LIKELY:
        return found[0]
    if not gap and len(steps) > 1:
        times.survey.notes.append(
            f"{found[0]} is not the time between the arrivals in {arrival}, and was not used."
        )
    return None


def _with_arrival(times: Timeline, line: Line, wait: Field | None) -> tuple[Line, str]:
    """Where there is only a start, take the wait off it, or else let it stand for the arrival."""
    start, end = line.start, line.end
    if line.arrival:
        return line, ""
    if not start:
        cause = "found no column of arrival times"
        if not any(times.survey.table.header):
            cause = "there is no header to say which column is which"
        raise times.survey.table.doubt(
            cause, _answers(times, line), "Name it with --arrival-column"
        )
    if wait and (times.firmness("start", start) == SURE or _follows_wait(times, line, wait)):
        return line._replace(arrival=start), "arrival"
    times.survey.warn(
        f"The log has no arrival times, so {start} stands in for them: any wait before it is "
        "not seen.",
        Try({"arrival_column": start.profile.option}, "it is the arrival"),
    )
    return Line(start, None if wait else start, end), ""


def _follows_wait(times: Timeline, line: Line, wait: Field) -> bool:
    """Say whether the numbers show that a "start" comes after the wait, and not before it."""
    start, services = line.start, times.worded("service", "duration")
    if not start or bool(wait.size) != bool(start.size):
        return False
    if line.end:  # the wait would have to fit between the two
        outlasts = [x > stay >= 0 for x, stay in zip(wait.sample, times.spans(start, line.end))]
        return checks.share(outlasts) > 1 - checks.NEARLY_ALL

    def handed_over(starts: Sequence[float]) -> int:
        ends = set(map(add, starts, services[0].sample))
        return sum(x in ends for x, waited in zip(starts, wait.sample) if waited > 0)

    later = list(map(add, start.sample, wait.sample))
    return bool(services) and handed_over(start.sample) > 2 * handed_over(later)


def _check_order_alone(times: Timeline, line: Line) -> None:
    """Ask about a role that only the order gives, if no length or handover bears it out."""
    arrival, start, end = line
    if not (arrival and start and end):
        return
    explained = {
        x: [y for y in times.lengths if times.measured(y, *x)]
        for x in combinations((arrival, start, end), 2)
    }
    unwaited, handed = checks.handovers(arrival, start, end)
    borne_out = (
        unwaited or explained[arrival, start] or explained[arrival, end],
        unwaited or handed or explained[start, end],
        handed or unwaited == 1 or explained[start, end] or explained[arrival, end],
    )
    for role, field, evidence in zip(ROLES, (arrival, start, end), borne_out):
        if not (evidence or times.firmness(role, field)):
            cause = f"Only the order of the times says that {field} is the {role}"
            timed = (
                x
                for x in times.lengths
                if x.profile.kind != "number" or x.profile.says(*TIME_WORDS)
            )
            left = [x for x in timed if not any(x in each for each in explained.values())]
            if left:
                cause = f"{cause.replace('O', 'o', 1)}, and {left[0]} is no time between them"
                raise times.survey.table.doubt(cause, _answers(times, Line(arrival, None, None)))
            times.survey.warn(f"{cause}.", line.answer("it is"))


def _without_stray_start(times: Timeline, line: Line, service: Service, wait: Field | None) -> Line:
    """Name a start or a wait that contradicts the arrivals, and drop a start that is not needed."""
    arrival, start, survey = line.arrival, line.start, times.survey
    if not (arrival and start) or arrival is start:
        return line
    if wait and not times.measured(wait, arrival, start):
        survey.notes.append(
            f"{wait} is not the time from {arrival} to {start}; check what it means."
        )
    after = times.in_order(arrival, start, near=False)
    if after < checks.NEARLY_ALL:
        cause = f"{start} is before {arrival} in {1 - after:.0%} of the rows"
        if after < 1 - checks.NEARLY_ALL and not service.own and not times.named:
            raise survey.table.doubt(
                cause, [*_answers(times, Line(None, None, None)), line.answer("as they are")]
            )
        survey.notes.append(f"{cause}; it gives no wait for those.")
    return line._replace(start=None) if service.own and after < checks.MOST else line


def _check_arrival(times: Timeline, line: Line) -> None:
    """Ask if an unused time comes just before a doubtful arrival, or if numbers may be no times."""
    arrival, survey = line.arrival, times.survey
    assert arrival
    firm = times.firmness("arrival", arrival)
    earlier = [x for x in times.points if x not in line and times.follows(x, arrival)]
    if earlier and arrival not in times.named.values():
        answers = [line._replace(arrival=x).answer() for x in (*earlier, arrival)]
        if firm < LIKELY:
            raise survey.table.doubt(f"{earlier[0]} or {arrival} could be the arrival", answers)
        survey.warn(f"{earlier[0]} comes just before {arrival}, and may be the arrival.", *answers)
    elif not (firm or line.start or line.end):
        text = f"{arrival} is the only column of times, and was taken for the arrival."
        survey.warn(text, line.answer())
    known, hints = arrival.known, survey.hints
    back = min(checks.steps_back(known), checks.steps_back(known[::-1]))
    small = arrival.form.axis == "clock" and checks.quantile(known, 0.5) < HOUR
    alone = (small or arrival.form.axis in ("number", "length")) and not (
        line.start or line.end or hints.time_format
    )
    if alone and back > max(1, SHUFFLED * len(known)):
        cause = f"The numbers in {arrival} are in no order, so they may be gaps or counts."
        answers = [
            Try({"arrival_column": arrival.profile.option, "time_format": x})
            for x in ("gaps", "number")
        ]
        if firm < SURE:
            raise survey.table.doubt(cause[:-1].replace("The", "the"), answers)
        survey.warn(cause, *answers)


def _with_unit(
    survey: Survey, arrival: Field, own: Field | None, end: Field | None
) -> Field | None:
    """Ask for the unit of plain numbers beside times. Those beside Unix times share their unit."""
    service = own or end
    assert service
    if (arrival.size and service.size) or arrival.form.axis == service.form.axis == "number":
        return own
    unix, mean = arrival.form.how.removeprefix("Unix "), fmean(service.known or [0])
    if (
        own
        and arrival.form.axis == "dated"
        and (unix == "seconds" or (unix == "milliseconds" and mean >= MILLISECONDS))
    ):
        survey.warn(
            f"{own} states no unit, and was read in {unix} like the arrivals.", *UNIT_ANSWERS
        )
        return number_field(survey, own.profile, unix)
    seconds, minutes, *others = UNIT_ANSWERS
    likeliest = (
        (minutes, seconds) if checks.grain(arrival) == 60 and mean < 60 else (seconds, minutes)
    )
    bare = (arrival if service.size else service).profile
    raise survey.about(
        bare, bare.column.heading or "the number", "plain numbers beside times", *likeliest, *others
    )


def _dates(survey: Survey, line: Line) -> dict[str, Field]:
    """Find the days of the times that have none of their own."""
    found: dict[str, Profile] = {}
    for role, field in zip(ROLES, line):
        wanted = (
            field
            and field.form.axis != "dated"
            and (role == "arrival" or (found and field.form.axis == "clock"))
        )
        day = date_column(survey, role) if wanted else None
        if day and field and day not in (field.profile, *found.values()):
            found[role] = day
    if survey.hints.date_order and not (found or survey.origin):
        raise survey.table.doubt(
            "--date-order was given, but the arrivals have no dates",
            cure="Leave it out, or name a --date-column",
        )
    return {role: day_field(survey, day) for role, day in found.items()}


def _proof(times: Timeline, line: Line) -> str:
    """Say what the numbers show of the chosen columns."""
    proofs = []
    steps = [(a, b) for a, b in zip(line, line[1:]) if a and b and a is not b]
    ordered = min((times.in_order(a, b, near=False) for a, b in steps), default=0)
    if ordered >= checks.NEARLY_ALL:
        proofs.append(
            f"{' <= '.join(dict.fromkeys(str(x) for x in line if x))} in {ordered:.0%} of the rows"
        )
    for a, b in steps or [(a, b) for a, b in [line[::2]] if a and b]:
        found = (
            times.measured(length, a, b)
            for length in times.lengths
            if not length.profile.says("label", "id")
        )
        proofs += [f"{length} ({length.form.how}) = {b} - {a}" for length in found if length][:1]
    return "; ".join(proofs)


def _no_service(times: Timeline, line: Line) -> Doubt:
    """Word the doubt about a log that does not give its service times."""
    arrival, later = line.arrival, line.end or line.start
    cause, answers = "found no column of service times", list(_answers(times, line))
    if later and later is not arrival and length_role(later.profile)[0]:
        cause = (
            f"{later} holds points in time and not lengths, as it keeps pace with the arrivals, "
            "so the service time is unknown"
        )
        insisted = {} if later.profile.kind == "number" else {"duration_format": "h:mm"}
        answers.append(
            Try({"service_column": later.profile.option, **insisted}, "they are lengths")
        )
    elif arrival and line.end:
        cause = (
            f"{arrival} and {line.end} give only the time in the system, wait and service "
            "together, so the service time is unknown"
        )
    elif not any(times.survey.table.header):
        cause = "there is no header to say which column is which"
    return times.survey.table.doubt(
        cause, answers, "Name it with --service-column, or give --start-column and --end-column"
    )


def _answers(times: Timeline, line: Line) -> Iterator[Try]:
    """Yield whole readings that nothing in the numbers rules out, the likeliest first."""
    named = times.named.get("arrival")
    yield from (three.answer() for three in times.in_any_order() if named in (None, three.arrival))
    unnamed = [
        x
        for x in times.lengths
        if x.known
        and any(x.known)
        and length_role(x.profile)[0] in ("", "service", "duration")
        and not x.profile.says("id", "label", "calls", "handled", "lost")
    ]
    if (
        line.arrival and point_roles(line.arrival.profile).get("arrival", 0) >= LIKELY
    ):  # the language is known
        unnamed = [
            x for x in unnamed if x.profile.says(*TIME_WORDS) or x.profile.kind != "number"
        ] or (unnamed if len(unnamed) < 3 else [])
    unnamed.sort(
        key=lambda x: (
            x.profile.says("planned", "aside"),
            x.known.count(0) > len(x.known) / 10,
            not x.size,
            x.profile.has_few_values,
        )
    )
    arrivals = (
        [line.arrival]
        if line.arrival
        else sorted(times.points, key=lambda x: sum(times.in_order(y, x) for y in times.points))
    )
    pairs = [
        (a, b)
        for a in arrivals
        for b in times.points
        if a is not b and times.in_order(a, b) >= checks.NEARLY_ALL
    ]
    spent = [x for x in unnamed if any(times.measured(x, *pair) for pair in pairs)]
    for arrival in arrivals[:2]:
        for length in [x for x in unnamed if x not in spent][: 2 if pairs else 4]:
            yield Try(
                {"arrival_column": arrival.profile.option, "service_column": length.profile.option},
                "if that is the service",
            )
    ending = [pair for pair in pairs if "end" in point_roles(pair[1].profile)]
    for first, last in sorted(ending, key=lambda pair: pair[1] is not line.end)[:2]:
        for wait in [x for x in (*times.worded("wait"), *unnamed[::-1]) if x not in spent][:1]:
            yield Try(
                {**Line(first, None, last).answer().settings, "wait_column": wait.profile.option},
                "if that is the wait",
            )
        yield Line(first, first, last).answer("nobody waited")
    if not (arrivals or any(x.says("calls", "weight") for x in times.survey.profiles)):
        for first, second in permutations(unnamed[:3], 2):
            gaps = {"time_format": "gaps"} if checks.steps_back(first.known) else {}
            yield Try(
                {
                    "arrival_column": first.profile.option,
                    "service_column": second.profile.option,
                    **gaps,
                }
            )
