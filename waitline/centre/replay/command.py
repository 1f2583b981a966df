"""The options and the adapter of `waitline replay`."""

from __future__ import annotations

from collections.abc import Iterator

from simulation import Station
from waitline.centre.options import TableOptions
from waitline.centre.tables.hints import Hints
from waitline.centre.tables.log import read_log
from waitline.core.command import Command, option, switch
from waitline.core.errors import InputError, refusing
from waitline.core.inputs.numbers import CHANNELS, TIME
from waitline.core.inputs.units import Timed, in_unit
from waitline.core.limits import LISTED
from waitline.core.options import Engine
from waitline.core.outputs import live
from waitline.core.outputs.files import check_writable
from waitline.core.outputs.report import Report
from waitline.core.result import Result

from .customers import hand_table, write_customers
from .study import Replay, left_out, set_clock
from .text import reading_parts, replay_parts


class ReplayOptions(Engine, TableOptions):
    """The channels, and how to read the log."""

    heading = "the channels"
    servers: int | None = option("-M --servers M", CHANNELS, "channels", "servers")
    capacity: int | None = option(
        "--capacity K", CHANNELS, "places, those in service too", "capacity"
    )
    within: float | None = option("--within T", TIME, "the longest wait that is on time", "within")
    customers: str | None = option(
        "--customers OUT.csv", str, "write each customer's times and channel; - prints a table"
    )
    from_zero: bool = switch("--from-zero", "the clock starts at 0, not at the first arrival")


def adapter(options: ReplayOptions) -> Iterator[Report]:
    """Replay a log on each number of channels."""
    if len(options.positionals) != 1:
        raise InputError("replay takes one log file, as in: waitline replay log.csv -M 1:4")
    if not (options.servers or options.dry_run):
        raise InputError(f"replay needs -M, as in: {COMMAND.example}")
    path = None if options.customers == "-" else options.customers
    if path:
        check_writable(path, filter(None, [*options.positionals, options.plot]))
    if options.customers and options.sweeps.keys() - {"servers"}:
        raise InputError("--customers can follow several values of -M, but of no other option")
    points, engine = options.points(), options.engine or "fast"
    with refusing():
        for point in points:
            Station(1, 1, point.servers or 1, point.capacity)
    log = read_log(options.positionals[0], Hints(**options.reading()), bool(path))
    set_clock(log, options.from_zero)
    if options.customers == "-" and len(log.arrivals) > LISTED:
        raise InputError(f"--customers - lists {LISTED:,} customers at most; name a file")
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
        if path:
            starts[point.servers or 1] = begun
        elif options.customers:
            lines = [f"At M = {point.servers}:"] if options.sweeps else []
            lines += hand_table(log, begun, replay.station(point.servers or 1, point.capacity))
            print(*lines, "", sep="\n", file=options.commentary())
    if path:
        write_customers(path, log, starts)
    heading = "a log replayed, beside M/M/c at the log's rates"
    yield Report("replay", results, options.swept(), heading, replay_parts)


COMMAND = Command(
    "run a log of real arrival and service times",
    "waitline replay log.csv -M 1:4",
    ReplayOptions,
    adapter,
    sweeps=("within", "capacity", "servers"),
    positionals="FILE",
    main="-M --within --customers --from-zero --dry-run --arrival-column --service-column "
    "--start-column --end-column --where --unit --format --plot",
)
