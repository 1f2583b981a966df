"""Decides which of a log's columns is which, from their values as well as their headings."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from .days import date_column
from .headings import kind_of, name_and_unit, named, only, tier_of, usual
from .table import Column, Hints, Table

POINTS = ("number", "clock", "stamp", "length")
LENGTHS = ("number", "clock", "length")
OUTCOMES = "outcome|status|result|disposition|state$|ending|endreason"
ANSWERED = "(call|was|is)?(answered|served|handled|connected|attended|seen)(flag|yn|byagent)?"
LOST = (
    "(call|was|is|customer)?(abandon|abandoned|missed|lost|hungup|dropped|noshow|reneged|balked|"
    "lwbs)(call|flag|yn)?"
)
SURELY_LOST = (
    r"abandon\w*|aban|hang|missed( call)?|unanswered|(no|not) ?answer\w*|no ?show|balk\w*|"
    r"reneg\w*|lwbs|(not |un)served"
)
PERHAPS_LOST = (
    r"hang ?up|hung ?up|lost|drop\w*|cancel\w*|left|busy|voice ?mail|phantom|block\w*|reject\w*|"
    r"time ?out|gave up|overflow\w*"
)
YES, NO = ("y", "yes", "true", "t", "1"), ("n", "no", "false", "f", "0")


@dataclass
class Roles:
    """A log's columns. The service comes from `service`, or else from `end` less `start`."""

    arrival: Column
    gaps: bool = False  # the arrivals are the times between them
    service: Column | None = None
    start: Column | None = None
    end: Column | None = None
    wait: Column | None = None
    dates: dict[str, Column | None] = field(default_factory=dict)  # of arrival, start and end
    outcomes: list[Column] = field(default_factory=list)

    def all(self) -> list[Column]:
        """List every column that has a role."""
        times = self.arrival, self.service, self.start, self.end, self.wait, *self.dates.values()
        return [*filter(None, times), *self.outcomes]


def find_roles(table: Table, hints: Hints) -> Roles:
    """Give each role the column that an option names, or else the one that fits it."""
    arrival, service, start, end = (
        named(table, getattr(hints, f"{role}_column"), role)
        for role in ("arrival", "service", "start", "end")
    )
    if arrival and arrival is service:
        raise table.refusal(
            "arrival and service cannot be the same column", "Give --service-column another"
        )
    if service and end:
        raise table.refusal(
            "the service is given twice", "Give either --service-column or --end-column"
        )
    dates = {
        role: date_column(table, hints.date_column, role) for role in ("arrival", "start", "end")
    }
    free = [c for c in table.columns if c not in (arrival, service, start, end)]
    if not any(column.heading for column in table.columns):
        arrival, service = _by_place(table, dates["arrival"], arrival, service, end)
    arrival = arrival or _arrival(table, free, hints) or start
    if not arrival:
        raise table.refusal(
            "found no column of arrival times",
            "Name it, by its heading or number, with --arrival-column",
        )
    free = [column for column in free if column is not arrival]
    gaps = tier_of(arrival.heading, "gap") is not None and kind_of(arrival) != "stamp"
    roles = Roles(arrival, gaps, service, start, end, dates=dates, outcomes=outcome_columns(free))

    def timelike(role: str) -> list[Column]:
        found = usual([c for c in free if c not in roles.outcomes], role, POINTS)
        return [
            c for c in found if (kind_of(c) == "number") == (kind_of(arrival) == "number") or gaps
        ]

    starts, ends = (
        [given] if given else timelike(role) for given, role in ((start, "start"), (end, "end"))
    )
    services = usual(free, "service", (*LENGTHS, "stamp")) or usual(
        free, "service", ("blank", "text")
    )
    services = _without_the_wait(services, free)
    paired = len(starts) == len(ends) == 1
    if not (service or end or (start and ends)) and (len(services) == 1 or not paired):
        # Beside start and end times, a column of words is the kind of service and not its length.
        wordy = services and kind_of(services[0]) in ("blank", "text") and ends
        roles.service = None if wordy else only(table, services, "service")
    starts = [column for column in starts if column is not roles.service]
    if roles.service:  # the others are then only for comparison, so a doubt does not matter
        roles.start, roles.end = (found[0] if len(found) == 1 else None for found in (starts, ends))
    else:
        roles.start, roles.end = only(table, starts, "start"), only(table, ends, "end")
    waits = usual([c for c in free if c not in roles.all()], "wait", LENGTHS)
    roles.wait = waits[0] if len(waits) == 1 else None
    if not (roles.service or roles.start) and _only_a_start(arrival) and not roles.wait:
        roles.start = arrival
    if _only_a_start(arrival) and not hints.arrival_column:
        table.notes.append(
            f"The log has no arrival times, so {arrival} stands in for them: any wait before it "
            "is not seen."
        )
    require_service(table, roles)
    return roles


def _without_the_wait(services: list[Column], free: list[Column]) -> list[Column]:
    """Pass over a "duration" that is the whole call, where another column has the service alone."""
    if len(services) != 1 or not re.fullmatch(
        "(call)?duration", name_and_unit(services[0].heading)[0]
    ):
        return services
    others = usual([c for c in free if c is not services[0]], "service", LENGTHS)
    waits = usual(free, "wait", LENGTHS)
    if len(others) == 1 and name_and_unit(others[0].heading)[0] == "billsec":  # Asterisk's name
        return others
    if len(others) == len(waits) == 1:
        whole, own, wait = (_rough_total(found[0]) for found in (services, others, waits))
        if abs(whole - own - wait) < wait / 2:
            return others
    return services


def _rough_total(column: Column) -> float:
    """Add up a column's first cells, as numbers or h:mm:ss."""
    cells = (
        text.split(":")
        for text in column.sample
        if re.fullmatch(r"([0-9]{1,9}:)*[0-9]{1,9}(\.[0-9]+)?", text)
    )
    return math.fsum(
        float(part) * 60**place for cell in cells for place, part in enumerate(cell[::-1][:3])
    )


def require_service(table: Table, roles: Roles) -> None:
    """Refuse a log from which the service times cannot be had."""
    if roles.service or (roles.end and (roles.start or roles.wait)):
        return
    if roles.end:
        raise table.refusal(
            f"{roles.arrival} and {roles.end} give only the time in the system, wait and service "
            "together, so the service time is unknown",
            "Name the column in which service begins, or if nobody waited give "
            f"{roles.arrival.option('start')}",
        )
    raise table.refusal(
        "found no column of service times",
        "Name it with --service-column, or give --start-column and --end-column",
    )


def _only_a_start(column: Column) -> bool:
    """Say whether a heading speaks of a start, and of no arrival."""
    return (
        tier_of(column.heading, "start") is not None and tier_of(column.heading, "arrival") is None
    )


def _arrival(table: Table, free: list[Column], hints: Hints) -> Column | None:
    """Find the arrivals: times, or the gaps between them, or failing those the first start."""
    kinds = (*POINTS, "range", *(("text", "date") if hints.time_format else ()))
    free = [
        c for c in free if tier_of(c.heading, "end") is None or tier_of(c.heading, "arrival") == 0
    ]
    # "Date" holds the arrivals only if it has their times too.
    times = usual(
        [
            c
            for c in free
            if name_and_unit(c.heading)[0] != "date" or kind_of(c) in ("stamp", "text")
        ],
        "arrival",
        kinds,
    )
    if times and tier_of(times[0].heading, "arrival") == 0:
        return only(table, times, "arrival")
    starts = [c for c in free if tier_of(c.heading, "start") == 1 and kind_of(c) in kinds]
    stamps = [
        c
        for c in free
        if kind_of(c) in ("clock", "stamp")
        and all(tier_of(c.heading, role) is None for role in ("service", "wait"))
    ]
    found = (
        usual(free, "gap", LENGTHS)
        or times
        or starts
        or usual(free, "start", kinds)
        or (stamps if len(stamps) == 1 else [])
    )
    return only(table, found or usual(free, "arrival", ("text", "blank")), "arrival")


def _by_place(
    table: Table,
    date: Column | None,
    arrival: Column | None,
    service: Column | None,
    end: Column | None,
) -> tuple[Column | None, Column | None]:
    """With no header, two columns are the arrival and the service. More would be a guess."""
    filled = [c for c in table.columns if c is not date and (kind_of(c) != "blank" or c.place < 2)]
    if arrival and (service or end):
        return arrival, service
    if len(filled) != 2:
        raise table.refusal(
            "there is no header to say which column is which",
            "Give their numbers, as in --arrival-column 1 --service-column 2",
        )
    arrival = arrival or next(column for column in filled if column not in (service, end))
    return arrival, None if end else service or next(c for c in filled if c is not arrival)


def outcome_columns(columns: list[Column]) -> list[Column]:
    """List the columns that may say that a customer was never served."""
    found = []
    for column in columns:
        name, values = name_and_unit(column.heading)[0], {text.lower() for text in column.sample}
        flags = values - {""} <= {*YES, *NO} and re.fullmatch(f"{ANSWERED}|{LOST}", name)
        worded = re.search(OUTCOMES, name) or any(
            re.fullmatch(SURELY_LOST, x) for x in values if len(values) < 12
        )
        if flags or (kind_of(column) == "text" and worded):
            found.append(column)
    return found


def says_unserved(column: Column, text: str) -> tuple[float, int]:
    """Give 1 for a cell of an outcome column that says that its customer was never served."""
    name, text = name_and_unit(column.heading)[0], re.sub(r"[\W_]+", " ", text.lower()).strip()
    if text in (*YES, *NO) and re.fullmatch(f"{ANSWERED}|{LOST}", name):
        return float((text in NO) == bool(re.fullmatch(ANSWERED, name))), 0
    words = f"{SURELY_LOST}|{PERHAPS_LOST}" if re.search(OUTCOMES, name) else SURELY_LOST
    lost = re.search(rf"\b({words})\b", text) and not re.search(
        r"\b(agent|after|completed?)\b", text
    )
    return float(bool(lost)), 0
