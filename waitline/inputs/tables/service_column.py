"""Tells a log's service times from its waits, its whole stays and its other lengths of time."""

from __future__ import annotations

import re

from ..units import UNITS
from .comparing import total
from .headings import (
    LENGTHS,
    kind_of,
    name_and_unit,
    unit_of,
    usual,
)
from .table import Column, Table, sum_option


def service_columns(free: list[Column]) -> list[Column]:
    """List the columns that could equally be the service times."""
    found = usual(free, "service", (*LENGTHS, "stamp")) or usual(free, "service", ("blank", "text"))
    return _finest(_without_the_wait(found, free))


def wait_columns(free: list[Column]) -> list[Column]:
    """List the columns of waits. "Queue" is one only if it holds lengths of time."""
    queues = [c for c in free if re.fullmatch("(total)?queue", name_and_unit(c.heading)[0])]
    return usual(free, "wait", LENGTHS) or [
        c for c in queues if kind_of(c) == "clock" or (unit_of(c) and kind_of(c) == "number")
    ]


def _without_the_wait(services: list[Column], free: list[Column]) -> list[Column]:
    """Pass over a "duration" that is the whole call, where another column has the service alone."""
    if len(services) != 1 or not re.fullmatch(
        "(call)?duration", name_and_unit(services[0].heading)[0]
    ):
        return services
    others = usual([c for c in free if c is not services[0]], "service", LENGTHS)
    waits = wait_columns(free)
    if len(others) == 1 and name_and_unit(others[0].heading)[0] == "billsec":  # Asterisk's name
        return others
    if len(others) == len(waits) == 1:
        whole, own, wait = (total(found[0]) for found in (services, others, waits))
        if abs(whole - own - wait) < wait / 2:
            return others
    return services


def _finest(services: list[Column]) -> list[Column]:
    """Of columns that give the same lengths in several units, keep the finest."""
    known = [c for c in services if unit_of(c) in UNITS or kind_of(c) == "clock"]
    totals = sorted(map(total, known))
    if len(services) < 2 or known != services or not totals[-1] < 1.02 * totals[0]:
        return services
    return [min(services, key=lambda c: (UNITS.get(unit_of(c) or "", 1), kind_of(c) == "clock"))]


def note_other_work(table: Table, service: Column | None) -> None:
    """Say so if a talk time leaves out holding or wrapping up, which keep an agent too."""
    if not service or service.addends or not re.search("talk|acd", service.heading, re.IGNORECASE):
        return
    others = [
        column
        for column in table.columns
        if re.search("acw|wrap|aftercall|hold", name_and_unit(column.heading)[0])
        and kind_of(column) in LENGTHS
        and not re.search("count|num|code|start|end|holds", column.heading, re.IGNORECASE)
    ]
    if others:
        table.notes.append(
            f"{service} leaves out {' and '.join(map(str, others))}, for which agents are needed "
            f"too; {sum_option('service', [service, *others])} adds them up."
        )
