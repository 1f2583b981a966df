"""The options and the adapter of `waitline replay`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields

from simulation import Station

from ...errors import InputError, refusing
from ...inputs.numbers import CHANNELS, TIME
from ...inputs.tables.log import read_log
from ...inputs.tables.table import Hints
from ...inputs.units import Timed, in_unit
from ...outputs import live
from ...outputs.customers import write_customers
from ...outputs.files import check_writable
from ...outputs.report import Report
from ...outputs.text_replay import replay_parts
from ...studies.replay import Replay
from ..command import Command, choice, option, switch
from ..options import Engine, Unit


def _time_format(text: str) -> str:
    """Read a format of strptime's, or a word for a kind of number."""
    if "%" not in text and text not in ("number", "days"):
        raise ValueError("must be number, days, or a format such as '%Y-%m-%d %H:%M:%S'")
    return text


def _duration_format(text: str) -> str:
    """Read what a duration with one colon means."""
    return choice("m:ss", "h:mm")(text.lower().replace("mm:", "m:").replace("hh:", "h:"))


class TableOptions(Unit):
    """How to read a table, where it leaves room for doubt. A column is a heading or a number."""

    arrival_column: str | None = option(
        "--arrival-column NAME", str, "of the arrival times; a name, or a number from 1"
    )
    service_column: str | None = option("--service-column NAME", str, "of the service times")
    start_column: str | None = option("--start-column NAME", str, "of the times when service began")
    end_column: str | None = option("--end-column NAME", str, "of the times when it ended")
    date_column: str | None = option("--date-column NAME", str, "of the dates or day numbers")
    sheet: str | None = option("--sheet NAME", str, "of a workbook")
    date_order: str | None = option(
        "--date-order dmy|mdy|ymd", choice("dmy", "mdy", "ymd"), "of day, month and year"
    )
    time_format: str | None = option(
        "--time-format FORMAT", _time_format, "as in '%d/%m/%Y %H.%M', or number, or days"
    )
    duration_format: str | None = option(
        "--duration-format m:ss|h:mm", _duration_format, "what 4:30 means"
    )
    restarts: str | None = option(
        "--restarts days|merge",
        choice("days", "merge"),
        "a clock that starts again is a new day, or the same",
    )
    skip_bad_rows: bool = switch("--skip-bad-rows", "go on without rows that cannot be read")

    def hints(self) -> Hints:
        """Give these options as the readers take them."""
        return Hints(**{each.name: getattr(self, each.name) for each in fields(Hints)})


class ReplayOptions(Engine, TableOptions):
    """The channels, and how to read the log."""

    servers: int | None = option("-M --servers M", CHANNELS, "channels", "servers", True)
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
    if options.customers:
        check_writable(options.customers, filter(None, [*options.positionals, options.plot]))
        if options.sweeps.keys() - {"servers"}:
            raise InputError("--customers can follow several values of -M, but of no other option")
    points, engine = options.points(), options.engine or "fast"
    with refusing():
        for point in points:
            Station(1, 1, point.servers or 1, point.capacity)
    log = read_log(options.positionals[0], options.hints(), keep_rows=bool(options.customers))
    if not log.unit and any(isinstance(point.within, Timed) for point in points):
        raise InputError("--within has a unit, but the log has none; give the log's with --unit")
    replay, results, starts = Replay(log), [], {}
    for point in live.counted(points):
        result, begun = replay.on(
            point.servers or 1, point.capacity, in_unit(point.within, log.unit), engine
        )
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
)
