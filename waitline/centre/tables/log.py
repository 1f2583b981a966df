"""Reads a centre's log into customers in order of arrival."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from heapq import merge
from itertools import accumulate, compress, count, repeat
from math import fsum
from operator import add, mul, sub

from waitline.core.errors import InputError
from waitline.core.inputs.units import DAY, UNITS

from .asking import read_or_ask
from .faults import BAD, OTHER, UNSERVED, USED
from .hints import Doubt, Hints
from .mapping.checks import steps_back
from .mapping.days import across_days
from .mapping.events import customers_of, events_doubt
from .mapping.intervals import refuse_forecast
from .mapping.points import point_field
from .mapping.recipes import LogMapping, decide
from .mapping.rows import check_customers, never_served, rows_wanted
from .profile import SAMPLE_CHUNKS, Profile, TableContext
from .reading import LogRows, day_beyond
from .source.table import Table

SORTED_AT_ONCE = 10**6  # rows; sorting more takes much memory
MOST_DECIMALS, MOST_TICKS = 15, 2**50  # that a float holds exactly, with room for sums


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
    read_as: dict[str, str | float]  # the mapping, printed, and the counts of rows
    header: list[str]
    rows: list[list[str]]  # empty unless asked for
    notes: list[str]
    lead: float | None = None  # the ticks from the file's own 0 to the first arrival, if it has a 0
    gaps: bool = False  # the file gives the times between arrivals
    first_date: int | None = None  # the first arrival's, as an ordinal


def read_log(path: str, hints: Hints, keep_rows: bool = False) -> Log:
    """Read a log from a file."""

    def reader(table: Table, hints: Hints) -> Log:
        context = context_of(table, hints, "customers")
        refuse_forecast(context)
        return log_of(context, keep_rows)

    return read_or_ask(path, hints, reader)


def context_of(table: Table, hints: Hints, what: str) -> TableContext:
    """Look over the rows that were asked for."""
    if not table:
        raise InputError(f"{table.path} has a header but no {what}")
    return TableContext(rows_wanted(table, hints), hints)


def log_of(context: TableContext, keep_rows: bool = False, own_clock: bool = False) -> Log:
    """Read a table as a log. With `own_clock`, a change of clocks is passed over."""
    context, mapping = _decided(context)
    lost = never_served(context, mapping)
    check_customers(context, mapping)
    reading = LogRows(context, mapping, lost)
    reading.faults.settle(reading.services.values)
    if own_clock and context.home.name and not mapping.gaps:
        local = point_field(context, mapping.arrival.profile, own_clock=True)
        shifts = map(sub, local.read()[0], mapping.arrival.read()[0])
        reading.arrivals.values[:] = array("d", map(add, reading.arrivals.values, shifts))
    fates, used = reading.faults.fates, reading.faults.used()
    if not fates.count(USED):
        culprit = next(iter(lost), mapping.service or mapping.end)
        cure = "Name the right column with --service-column, or give --served"
        raise context.doubt(f"it has no customers who were served, by {culprit}", cure=cure)
    read_as = _printed(context.table, mapping, lost)
    unit, axis = _report_unit(context.hints, reading), reading.arrivals.axis
    columns, ticks = _in_ticks(reading, unit)
    if mapping.wait and not columns[2:]:
        del read_as["wait"]
        context.note(
            f"The waits in {mapping.wait} have no unit, so they are not shown; --unit gives one."
        )
    rows = list(compress(context.table.rows(), used)) if keep_rows else []
    if len(fates) > SORTED_AT_ONCE:
        context.table.shrink(SAMPLE_CHUNKS)
    if order := _order(columns[0], context.notes):
        for place, values in enumerate(columns):
            columns[place] = array("d", map(values.__getitem__, order))
        rows = rows and [rows[index] for index in order]
    first = columns[0][0]
    columns[0] = array("d", map(sub, columns[0], repeat(first)))
    counts = {"used": USED, "never_served": UNSERVED, "bad": BAD}
    read_as.update(
        rows=len(fates) - fates.count(OTHER), **{key: fates.count(x) for key, x in counts.items()}
    )
    return Log(
        arrivals=columns[0],
        services=columns[1],
        waits=columns[2] if columns[2:] else array("d"),
        ticks_per_unit=ticks * UNITS.get(unit or "", 1),
        unit=unit,
        opening=first / ticks % DAY if axis in ("clock", "dated") else None,
        read_as={**read_as, "zero_length": columns[1].count(0)},
        header=_header(context.table, mapping),
        rows=rows,
        notes=context.notes,
        lead=first if mapping.gaps or axis in ("number", "length") else None,
        gaps=mapping.gaps,
        first_date=context.origin + int(first / ticks // DAY)
        if axis == "dated" and context.origin
        else None,
    )


def _decided(context: TableContext) -> tuple[TableContext, LogMapping]:
    """Decide on a mapping, once any rows of events have been made into customers."""
    hints = context.hints
    if hints.events or hints.event_column:
        context = TableContext(*customers_of(context))
        return context, decide(context)
    try:
        mapping = decide(context)
    except Doubt as doubt:
        raise events_doubt(context) or doubt from None
    if not (mapping.end or hints.pool) and (events := events_doubt(context)):
        raise events
    return context, mapping


def _printed(table: Table, mapping: LogMapping, lost: Iterable[Profile]) -> dict[str, str | float]:
    """Say how each role was read."""
    arrival, start, end, service = mapping.arrival, mapping.start, mapping.end, mapping.service
    waited = start not in (None, arrival) and not mapping.gaps
    wait = f"from {arrival} to {start}" if waited else ""
    outcomes = " and ".join(map(str, lost))
    span = f"from {start or 'the end of the wait'} to {end}, {end.form.how}" if end else ""
    texts = {
        **table.chosen(),
        "arrival": arrival.described + (" since the one before" if mapping.gaps else ""),
        "date": mapping.dates["arrival"].described if "arrival" in mapping.dates else "",
        "wait": mapping.wait.described if mapping.wait else wait,
        "service": service.described if service else span,
        "outcome": f"{outcomes} marks those never served" if outcomes else "",
        "proved_by": mapping.proof,
    }
    if mapping.less_wait and (service or mapping.less_wait == "arrival"):
        texts[mapping.less_wait] += ", less the wait"
    return {key: text for key, text in texts.items() if text}


def _report_unit(hints: Hints, reading: LogRows) -> str | None:
    """Give the unit asked for, or else that of the plain numbers, the service's first."""
    both = (reading.services, reading.arrivals)
    plain = [x.unit for x in both if x.unit and x.axis in ("number", "days")]
    return hints.report_unit or next(iter(plain), reading.arrivals.unit)


def _in_ticks(reading: LogRows, unit: str | None) -> tuple[list[array[float]], float]:
    """Give the used rows' arrivals, services and any waits in ticks, and the ticks in a second."""
    used, gaps, waits = reading.faults.used(), reading.mapping.gaps, reading.waits
    first = UNITS.get(reading.arrivals.unit or unit or "", 1)
    second = UNITS.get(reading.services.unit or unit or "", 1)
    decimals = max(reading.arrivals.decimals, reading.services.decimals)
    axis = reading.arrivals.axis
    plain_size = second if reading.services.axis == "number" else 0
    wait_size = UNITS.get(waits.unit or "", plain_size) if waits else 0

    def kept(values: array[float]) -> array[float]:
        return array("d", compress(values, used)) if 0 in used else values

    arrivals, services = reading.arrivals.values, kept(reading.services.values)
    del reading.arrivals, reading.services  # the largest logs have no memory to spare
    if not gaps:
        arrivals = kept(arrivals)
    elif 0 in used:  # the rows left out still take their time
        arrivals = array("d", (gap if gap > 0 else 0 for gap in arrivals))
    if not gaps and axis not in ("dated", "days"):
        longest = max(arrivals) + fsum(services) * second / first
        day = DAY if axis == "clock" else day_beyond(longest)
        rows = array("i", compress(count(), used))
        arrivals = across_days(reading.context, reading.mapping.arrival, arrivals, rows, day)
        del rows  # the largest logs have no memory to spare
    largest = max(max(arrivals) * first, -min(arrivals) * first, max(services) * second)
    ticks = _ticks(decimals, largest)
    arrivals = _scaled(arrivals, first, ticks)
    columns = [
        array("d", compress(accumulate(arrivals), used)) if gaps else arrivals,
        _scaled(services, second, ticks),
    ]
    if waits and wait_size:
        scaled = map(mul, compress(waits.values, used), repeat(wait_size * ticks))
        columns.append(array("d", scaled))
    return columns, ticks


def _ticks(decimals: int, largest: float) -> float:
    """Give the ticks in a second that make every time whole, or 1 if a float cannot hold them."""
    exact = decimals <= MOST_DECIMALS and largest * 10**decimals <= MOST_TICKS
    return 10.0**decimals if exact else 1


def _scaled(values: array[float], size: float, ticks: float) -> array[float]:
    """Put values of a unit of `size` seconds in ticks."""
    if ticks == size == 1:
        return values
    whole = map(float.__round__, map(mul, values, repeat(ticks))) if ticks > 1 else values
    return array("d", map(mul, whole, repeat(size)) if size != 1 else whole)


def _header(table: Table, mapping: LogMapping) -> list[str]:
    """Give the table's header, or make one if it has none."""
    roles = ("start", "end", "service", "arrival")
    names = {field.profile.column: role for role in roles if (field := getattr(mapping, role))}
    return table.header if any(table.header) else [names.get(x, str(x)) for x in table.columns]


def _order(arrivals: array[float], notes: list[str]) -> array[int] | None:
    """Give the rows in order of arrival, unless they are. Ties keep the order of the file."""
    late = steps_back(arrivals)
    if not late:
        return None
    notes.append(f"The rows were out of order in {late:,} place(s); sorted by arrival.")
    rows, key = range(len(arrivals)), arrivals.__getitem__
    parts = [
        array("i", sorted(rows[i : i + SORTED_AT_ONCE], key=key)) for i in rows[::SORTED_AT_ONCE]
    ]
    return array("i", merge(*parts, key=key))
