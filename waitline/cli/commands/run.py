"""The options and the adapter of `waitline run`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from simulation import Station, Stop
from simulation.station import expected_work

from ...errors import InputError
from ...inputs.numbers import COUNT, DURATION
from ...judging.usual_ranges import arrivals_in, sure_work
from ...limits import LISTED
from ...outputs.report import Report
from ...studies.run import checked_stop, run
from ..command import Command, option
from ..options import MODEL_SWEEPS, Estimate, Question


class RunOptions(Estimate, Question):
    """A station, and how long to run it."""

    heading = "the simulation"

    n: int | None = option("-n N", COUNT, "arrivals to simulate", "n")
    time: float | None = option(
        "--time --duration T", DURATION, "in place of -n: arrivals end at T", "time"
    )
    customers: str | None = option(
        "--customers FILE", str, "write each customer's times as CSV; - prints a table"
    )


def adapter(options: RunOptions) -> Iterator[Report]:
    """Simulate a station, or a sweep of them."""
    options = options.in_one_unit()
    points, work = options.points(), 0.0
    stations = [point.station() for point in points]
    engine = options.chosen_engine(any(station.needs_events for station in stations))
    warmup, replications, precision = options.warmup or 0, options.replications, options.precision
    for point, station in zip(points, stations):
        stop = checked_stop(station, point.n, warmup, replications, precision, point.time)
        work += expected_work(station, stop) * (replications or 1)
        work += 0 if replications else sure_work(stop)
    if options.customers is not None:
        _check_listing(options, stations[0], stop)
    options.warn_of_units(stations)
    with options.tracer() as trace:
        study = partial(
            run,
            seed=options.seed,
            engine=engine,
            warmup=warmup,
            replications=replications,
            precision=precision,
            trace=trace,
        )
        tasks = [
            partial(study, station, at.n, time=at.time) for at, station in zip(points, stations)
        ]
        results = options.spread(tasks, work, engine, options.repeats(), options.trace)
    if options.customers:
        _list_customers(options, options.customers, stations[0], stop)
    draw = None if options.sweeps else _portrait(options, stations[0], stop)
    yield Report("run", options.with_unit(results), options.swept(), draw=draw)


def _check_listing(options: RunOptions, station: Station, stop: Stop) -> None:
    """Refuse, before any work is done, a table of customers that cannot be given."""
    from ...outputs.files import check_writable

    if options.sweeps or options.repeats():
        raise InputError(
            "--customers lists one run; it cannot go with a sweep, --replications or --precision"
        )
    if arrivals_in(station, stop) > LISTED:
        raise InputError(f"--customers lists {LISTED:,} customers at most; shorten the run")
    if options.customers != "-":
        check_writable(options.customers or "", [options.plot] if options.plot else [])


def _list_customers(options: RunOptions, path: str, station: Station, stop: Stop) -> None:
    """Print or write the table of customers."""
    from ...outputs.by_hand import as_table, rows_of, write_rows

    rows = rows_of(station, stop, options.seed)
    if path == "-":
        print(*as_table(rows, station), "", sep="\n", file=options.commentary())
    else:
        write_rows(path, rows)


def _portrait(
    options: RunOptions, station: Station, stop: Stop
) -> Callable[[Any, Report], None] | None:
    """Give the function that draws a single run, if one is to be drawn."""
    if not (stop.time and options.plot) or options.repeats():
        return options.portrait(station, options.n)
    from ...outputs.plot_run import draw_run
    from ...studies.portrait import portrait_of

    n = arrivals_in(station, stop)
    return partial(draw_run, portrait_of(station, n, 0, options.seed, stop.time))


COMMAND = Command(
    "simulate a queue and print theory beside it",
    "waitline run -n 5000 --lambda 2 --mu 3 -M 2",
    RunOptions,
    adapter,
    sweeps=("n", "time", *MODEL_SWEEPS),
)
