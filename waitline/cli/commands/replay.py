"""`waitline replay`."""

from __future__ import annotations

from collections.abc import Iterator

from simulation import Station

from ...errors import InputError, refusing
from ...inputs.numbers import CHANNELS, TIME
from ...inputs.tables.log import read_log
from ...inputs.tables.sheet import UNIT_WORDS
from ...outputs import live
from ...outputs.customers import write_customers
from ...outputs.files import check_writable
from ...outputs.report import Report
from ...studies.replay import cautions, replay
from ..command import Command, choice, option
from ..options import Engine


def _unit(text: str) -> str:
    """Read a unit of time."""
    return choice("seconds", "minutes", "hours", "days")(UNIT_WORDS.get(text.lower(), text))


class ReplayOptions(Engine):
    """The channels, and how to read the log."""

    servers: int | None = option("-M --servers M", CHANNELS, "channels", "servers", True)
    capacity: int | None = option(
        "--capacity K", CHANNELS, "places, those in service too", "capacity"
    )
    within: float | None = option("--within T", TIME, "the longest wait that is on time", "within")
    arrival_column: str | None = option(
        "--arrival-column NAME", str, "heading of the arrival times"
    )
    service_column: str | None = option(
        "--service-column NAME", str, "heading of the service times"
    )
    unit: str | None = option(
        "--unit UNIT", _unit, "seconds, minutes, hours or days: of plain numbers"
    )
    date_order: str | None = option(
        "--date-order dmy|mdy", choice("dmy", "mdy"), "day or month first"
    )
    customers: str | None = option(
        "--customers OUT.csv", str, "write each customer's times and channel"
    )


def adapter(options: ReplayOptions) -> Iterator[Report]:
    """Replay a log on each number of channels."""
    if len(options.positionals) != 1:
        raise InputError("replay takes one log file, as in: waitline replay log.csv -M 1:4")
    if options.customers:
        check_writable(options.customers, filter(None, [*options.positionals, options.plot]))
        if options.sweeps.keys() - {"servers"}:
            raise InputError("--customers can follow several values of -M, but of no other option")
    points, engine = options.points(), options.engine or "fast"
    with refusing():
        for point in points:
            Station(1, 1, point.servers or 1, point.capacity)
    how = options.arrival_column, options.service_column, options.unit, options.date_order
    log = read_log(options.positionals[0], *how, keep_rows=bool(options.customers))
    notes, results, starts = log.notes + cautions(log), [], {}
    for point in live.counted(points):
        result, begun = replay(log, point.servers or 1, point.capacity, point.within, engine)
        result.notes += notes
        results.append(result)
        if options.customers:
            starts[point.servers or 1] = begun
    if options.customers:
        write_customers(options.customers, log, starts)
    yield Report(
        "replay", results, options.swept(), "a log replayed, beside M/M/c at the log's rates"
    )


COMMAND = Command(
    "run a CSV log of real arrival and service times",
    "waitline replay log.csv -M 1:4",
    ReplayOptions,
    adapter,
    sweeps=("within", "capacity", "servers"),
    positionals="FILE",
)
