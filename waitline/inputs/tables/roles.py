"""Decides which of a log's columns is which, from their values as well as their headings."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from .arrival_column import arrival_column, by_place, options_by_order
from .comparing import comes_before, includes, is_span
from .days import date_column
from .headings import (
    LENGTHS,
    POINTS,
    kind_of,
    name_and_unit,
    named,
    only,
    tier_of,
    usual,
)
from .outcomes import outcome_columns
from .service_column import note_other_work, service_columns, wait_columns
from .table import Column, Hints, Table

PLANNED = r"sched|expect|estim|planned|booked|target|predict"


@dataclass
class Roles:
    """A log's columns. The service comes from `service`, or else from `end` less `start`."""

    arrival: Column
    gaps: bool = False  # the arrivals are the times between them
    service: Column | None = None
    start: Column | None = None
    end: Column | None = None
    wait: Column | None = None
    less_wait: str = ""  # "arrival" or "service", if that column has the wait in it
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
        arrival, service = by_place(table, dates["arrival"], arrival, service, end)
    arrival = arrival or arrival_column(table, free, hints) or start
    if not arrival:
        raise table.refusal(
            "found no column of arrival times",
            options_by_order(table) or "Name it, by its heading or number, with --arrival-column",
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
    real = [c for c in free if not re.search(PLANNED, c.heading, re.IGNORECASE)]
    services = service_columns(real)
    if not starts and len(ends) == 1:
        starts = _called(free, arrival, ends[0])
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
    waits = wait_columns([c for c in real if c not in roles.all()])
    roles.wait = waits[0] if len(waits) == 1 else None
    if not (roles.service or roles.start) and _only_a_start(arrival) and not roles.wait:
        roles.start = arrival
    if not hints.service_column:
        _find_a_stay(table, roles, free)
    if _only_a_start(arrival) and not hints.arrival_column:
        if roles.wait and not roles.less_wait and tier_of(arrival.heading, "start") == 0:
            roles.less_wait = "arrival"
            roles.start = roles.start if roles.service else arrival
        else:
            table.notes.append(
                f"The log has no arrival times, so {arrival} stands in for them: any wait before "
                "it is not seen."
            )
    require_service(table, roles)
    note_other_work(table, roles.service)
    return roles


def _called(free: list[Column], arrival: Column, end: Column) -> list[Column]:
    """List a "call time" between the arrival and the end: at a counter that is the start."""
    called = [c for c in free if name_and_unit(c.heading)[0] == "calltime"]
    return [c for c in called if comes_before(arrival, c) and comes_before(c, end)]


def _find_a_stay(table: Table, roles: Roles, free: list[Column]) -> None:
    """Notice a length that is the whole stay. Beside the wait, the service is the rest of it."""
    service, end = roles.service, roles.end
    alone = not (roles.wait or roles.start or _only_a_start(roles.arrival))
    if service and end and alone and is_span(service, roles.arrival, end):
        table.notes.append(
            f"{service} is just the time from {roles.arrival} to {end}. It is the service only if "
            "nobody waited; otherwise the log does not give the service, and these waits are too "
            "long."
        )
    if not roles.wait or (roles.end and (roles.start or not roles.service)):
        return
    whole = roles.service or next(iter(usual(free, "stay", LENGTHS)), None)
    if whole:
        says_so = tier_of(whole.heading, "stay") is not None
        may_be = re.fullmatch("(call)?(duration|length)", name_and_unit(whole.heading)[0])
        if (says_so or may_be) and includes(whole, roles.wait, says_so):
            roles.service, roles.less_wait = whole, "service"
            table.notes.append(
                f"{whole} is never shorter than {roles.wait}, and was taken to include it; "
                f"{whole.option('service')} takes it as it stands."
            )


def require_service(table: Table, roles: Roles) -> None:
    """Refuse a log from which the service times cannot be had."""
    if roles.service or (roles.end and (roles.start or roles.wait)):
        return
    if roles.end:
        raise table.refusal(
            f"{roles.arrival} and {roles.end} give only the time in the system, wait and service "
            "together, so the service time is unknown",
            options_by_order(table)
            or "Name the column in which service begins, or if nobody waited give "
            f"{roles.arrival.option('start')}",
        )
    raise table.refusal(
        "found no column of service times",
        options_by_order(table)
        or "Name it with --service-column, or give --start-column and --end-column",
    )


def _only_a_start(column: Column) -> bool:
    """Say whether a heading speaks of a start, and of no arrival."""
    return (
        tier_of(column.heading, "start") is not None and tier_of(column.heading, "arrival") is None
    )
