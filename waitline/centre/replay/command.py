"""The options and the adapter of `waitline replay`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from datetime import date
from typing import Any

from simulation import Station
from waitline.centre.tables.hints import Hints
from waitline.centre.tables.log import read_log
from waitline.core.command import Command, choice, listed, option, switch
from waitline.core.errors import InputError, refusing
from waitline.core.inputs.numbers import CHANNELS, TIME
from waitline.core.inputs.units import Timed, in_unit, read_unit
from waitline.core.options import Engine, Unit
from waitline.core.outputs import live
from waitline.core.outputs.files import check_writable
from waitline.core.outputs.report import Report
from waitline.core.result import Result

from .customers import write_customers
from .study import Replay, left_out
from .text import reading_parts, replay_parts


def _time_format(text: str) -> str:
    """Read a format of strptime's, or a word for a kind of number."""
    if "%" not in text and text not in ("number", "days", "gaps"):
        raise ValueError("must be number, days, gaps, or a format such as '%Y-%m-%d %H:%M:%S'")
    return text


def _duration_format(text: str) -> str:
    """Read what a duration with one colon, or one point, means."""
    short = text.lower().replace("mm", "m", text.lower().startswith("mm")).replace("hh", "h")
    return choice("m:ss", "h:mm", "m.ss", "h.mm", "number")(short)


def _unit(text: str) -> str:
    """Read the unit of a table's plain values."""
    return "milliseconds" if text.lower() in ("ms", "milliseconds") else read_unit(text)


def _date(text: str) -> str:
    """Read an ISO date."""
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise ValueError("must be a date such as 2024-01-31") from None


class TableOptions(Unit):
    """How to read a table, where it leaves room for doubt. A column is a heading or a number."""

    unit: str | None = option(
        "--unit UNIT", _unit, "of plain values: milliseconds, seconds, minutes, hours or days"
    )
    arrival_column: str | None = option(
        "--arrival-column NAME", str, "of the arrival times; a name, or a number from 1"
    )
    service_column: str | None = option("--service-column NAME", str, "of the service times")
    start_column: str | None = option("--start-column NAME", str, "of the times when service began")
    end_column: str | None = option("--end-column NAME", str, "of the times when it ended")
    date_column: str | None = option("--date-column NAME", str, "of the dates or day numbers")
    wait_column: str | None = option("--wait-column NAME", str, "of the logged waits")
    outcome_column: str | None = option("--outcome-column NAME", str, "of the outcomes")
    served: tuple[str, ...] = listed(option("--served VALUE", str, "the outcomes that mean served"))
    id_column: str | None = option("--id-column NAME", str, "with a row per event: whose it is")
    event_column: str | None = option("--event-column NAME", str, "and what happened")
    events: tuple[str, ...] = listed(
        option("--events EVENT", str, "of the arrival, the start and the end; each may be A,B")
    )
    sheet: str | None = option("--sheet NAME", str, "of a workbook, or all")
    where: tuple[str, ...] = listed(
        option("--where COLUMN=VALUE", str, "keep these rows; also A,B or != or * for any text")
    )
    pool: bool = switch("--pool", "several queues in the file are one")
    from_date: str | None = option("--from DATE", _date, "the first date to keep")
    to_date: str | None = option("--to DATE", _date, "and the last")
    date_order: str | None = option(
        "--date-order dmy|mdy|ymd", choice("dmy", "mdy", "ymd"), "of day, month and year"
    )
    time_format: str | None = option(
        "--time-format FORMAT", _time_format, "as in '%d/%m/%Y %H.%M', or number, days or gaps"
    )
    duration_format: str | None = option(
        "--duration-format FORMAT",
        _duration_format,
        "what 4:30 means: m:ss or h:mm; or 4.30: m.ss, h.mm or number",
    )
    restarts: str | None = option(
        "--restarts days|merge",
        choice("days", "merge"),
        "a clock that starts again is a new day, or the same",
    )
    skip_bad_rows: bool = switch("--skip-bad-rows", "go on without rows that cannot be read")
    dry_run: bool = switch("--dry-run", "read the file, say how, and stop")

    def reading(self) -> dict[str, Any]:
        """Give the options that are fields of Hints."""
        return {x.name: getattr(self, x.name) for x in fields(Hints) if x.name in self.specs()}


class ReplayOptions(Engine, TableOptions):
    """The channels, and how to read the log."""

    servers: int | None = option("-M --servers M", CHANNELS, "channels", "servers")
    capacity: int | None = option(
        "--capacity K", CHANNELS, "places, those in service too", "capacity"
    )
    within: float | None = option("--within T", TIME, "the longest wait that is on time", "within")
    customers: str | None = option(
        "--customers OUT.csv", str, "write each customer's times and channel"
    )


def adapter(options: ReplayOptions) -> Iterator[Report]:
    """Replay a log on each number of channels."""
    if len(options.positionals) != 1:
        raise InputError("replay takes one log file, as in: waitline replay log.csv -M 1:4")
    if not (options.servers or options.dry_run):
        raise InputError(f"replay needs -M, as in: {COMMAND.example}")
    if options.customers:
        check_writable(options.customers, filter(None, [*options.positionals, options.plot]))
        if options.sweeps.keys() - {"servers"}:
            raise InputError("--customers can follow several values of -M, but of no other option")
    points, engine = options.points(), options.engine or "fast"
    with refusing():
        for point in points:
            Station(1, 1, point.servers or 1, point.capacity)
    log = read_log(options.positionals[0], Hints(**options.reading()), bool(options.customers))
    if options.dry_run:
        inputs = {"n": len(log.arrivals), **({"unit": log.unit} if log.unit else {})}
        read = Result(inputs, read_as=log.read_as, notes=log.notes + left_out(log))
        yield Report("replay", [read], heading="a log, as it was read", write=reading_parts)
        return
    if not log.unit and any(isinstance(point.within, Timed) for point in points):
        raise InputError("--within has a unit, but the log has none; give the log's with --unit")
    replay, results, starts = Replay(log), [], {}
    for point in live.counted(points):
        within = in_unit(point.within, log.unit)
        if within and options.unit == "milliseconds" and not isinstance(point.within, Timed):
            within /= 1000
        result, begun = replay.on(point.servers or 1, point.capacity, within, engine)
        results.append(result)
        if options.customers:
            starts[point.servers or 1] = begun
    if options.customers:
        write_customers(options.customers, log, starts)
    yield Report(
        "replay",
        results,
        options.swept(),
        "a log replayed, beside M/M/c at the log's rates",
        replay_parts,
    )


COMMAND = Command(
    "run a log of real arrival and service times",
    "waitline replay log.csv -M 1:4",
    ReplayOptions,
    adapter,
    sweeps=("within", "capacity", "servers"),
    positionals="FILE",
    main="-M --within --customers --dry-run --arrival-column --service-column --start-column "
    "--end-column --where --unit --format --plot",
)
