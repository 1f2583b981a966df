"""Reads a centre's log into customers in order of arrival."""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from heapq import merge
from itertools import accumulate, compress, count, islice, repeat
from math import fsum
from operator import gt, mul, sub

from ...errors import InputError
from ..units import DAY, UNITS
from .days import across_days
from .reading import Reading
from .roles import Roles, find_roles
from .scales import in_ticks, ticks_for, units_of
from .sense import forecast_signs, note_oddities
from .sheet import open_table
from .table import Column, Hints, Table, Times


@dataclass
class Log:
    """Customers in order of arrival, the first at time 0.

    Times are whole numbers of ticks wherever a float can hold that, so 0.1 + 0.2 ends exactly
    when 0.3 arrives and nobody waits because of rounding.
    """

    arrivals: array[float]
    services: array[float]
    waits: array[float]  # as the log records them: empty if it does not, NaN where it does not say
    ticks_per_unit: float
    unit: str | None
    opening: float | None  # the first arrival's time of day in seconds, if the log has a clock
    read_as: dict[str, str | float]  # how each column was read, and the counts of rows
    header: list[str]
    rows: list[list[str]]  # empty unless asked for
    notes: list[str]


def read_log(path: str, hints: Hints, keep_rows: bool = False) -> Log:
    """Read a log from a text file or a workbook."""
    table = open_table(path, hints)
    if signs := forecast_signs(table, hints):
        raise table.refusal(
            f"{signs[0]} goes in equal steps beside the count {signs[1]}, so this is a forecast "
            "with a row per interval, and no log with a row per customer",
            f"To staff it, use: waitline plan {path} --service-level 80% --within 20s",
        )
    return log_of(table, hints, keep_rows)


def log_of(table: Table, hints: Hints, keep_rows: bool = False) -> Log:
    """Read a table as a log."""
    if not (table.columns and table.columns[0].sample):
        raise InputError(f"{table.path} has a header but no customers")
    roles = find_roles(table, hints)
    table.load(roles.all(), keep_rows)
    note_oddities(table)
    reading = Reading(table, roles, hints)
    columns, ticks, unit, opening = _columns(reading)
    rows = list(compress(table.rows, reading.faults.used())) if keep_rows else []
    if order := _order(columns[0], table):
        for place, values in enumerate(columns):
            columns[place] = array("d", map(values.__getitem__, order))
        rows = rows and [rows[index] for index in order]
    columns[0] = array("d", map(sub, columns[0], repeat(columns[0][0])))
    return Log(
        arrivals=columns[0],
        services=columns[1],
        waits=columns[2] if columns[2:] else array("d"),
        ticks_per_unit=ticks * UNITS.get(unit or "", 1),
        unit=unit,
        opening=opening,
        read_as={**reading.read_as, "zero_length": columns[1].count(0)},
        header=table.header if any(table.header) else [_role(c, roles) for c in table.columns],
        rows=rows,
        notes=table.notes,
    )


def _columns(reading: Reading) -> tuple[list[array[float]], float, str | None, float | None]:
    """Give the arrivals, services and any waits of the rows that are used, in ticks.

    With them come the ticks in a second, the report's unit and the first arrival's time of day.
    """
    table, hints = reading.table, reading.hints
    arrivals, services, waits = reading.times()
    used, gaps = reading.faults.used(), arrivals.values if reading.roles.gaps else None
    arrivals, services = _kept(arrivals, used), _kept(services, used)
    unit, sizes = units_of(table, arrivals, services, hints)
    if not (gaps or reading.dated):
        longest = max(arrivals.values) + fsum(services.values) * sizes[1] / sizes[0]
        day = DAY if arrivals.form == "clock" else 10 ** len(f"{longest * 9:.0f}")
        arrivals = across_days(reading.calendar, arrivals, array("i", compress(count(), used)), day)
    ticks = ticks_for([arrivals, services], sizes)
    opening = min(arrivals.values) % DAY if arrivals.form in ("clock", "dated") else None
    if gaps:  # the rows left out still take their time
        gaps = array("d", (gap if gap > 0 else 0 for gap in gaps)) if 0 in used else gaps
        steps = in_ticks(gaps, sizes[0], ticks)
        columns = [array("d", compress(accumulate(steps), used))]
    else:
        columns = [in_ticks(arrivals.values, sizes[0], ticks)]
    del arrivals  # the largest logs have no memory to spare
    columns.append(in_ticks(services.values, sizes[1], ticks))
    if waits:
        like_service = sizes[1] if services.form == "number" else 0
        size = UNITS.get(waits.unit or hints.unit or "", like_service) * (ticks or 1)
        if size:
            columns.append(array("d", map(mul, compress(waits.values, used), repeat(size))))
        else:
            del reading.read_as["wait"]
            table.notes.append(
                f"The waits in {waits.column} have no unit, so they are not shown; --unit gives "
                "one."
            )
    return columns, ticks or 1, unit, opening


def _kept(times: Times, used: bytes | bytearray) -> Times:
    """Leave out the rows that are not used."""
    return times._replace(values=array("d", compress(times.values, used))) if 0 in used else times


def _role(column: Column, roles: Roles) -> str:
    """Make a heading for a column that has none."""
    names = {
        roles.start: "start",
        roles.end: "end",
        roles.service: "service",
        roles.arrival: "arrival",
    }
    return names.get(column, f"column {column.place + 1}")


def _order(arrivals: array[float], table: Table) -> array[int] | None:
    """Give the rows in order of arrival, unless they are. It sorts in parts to spare memory."""
    late = sum(map(gt, arrivals, islice(arrivals, 1, None)))
    if not late:
        return None
    table.notes.append(f"The rows were out of order in {late:,} place(s); sorted by arrival.")
    rows, key = range(len(arrivals)), arrivals.__getitem__
    parts = [array("i", sorted(rows[i : i + 10**6], key=key)) for i in rows[:: 10**6]]
    return array("i", merge(*parts, key=key))
