"""The options and the adapter of `waitline run`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from simulation import Station, Stop
from simulation.station import expected_work
from waitline.core.command import Command, option, switch
from waitline.core.errors import InputError
from waitline.core.inputs.numbers import COUNT, COUNT_OR_TIME, DURATION
from waitline.core.judging.usual_ranges import arrivals_in, sure_work
from waitline.core.limits import LISTED
from waitline.core.options import MODEL_SWEEPS, Estimate
from waitline.core.outputs.report import Parts, Report
from waitline.core.outputs.text import usual_parts
from waitline.core.textbook_options import Question

from .compare import difference_parts, run_design, with_differences
from .run import checked_stop, run


class RunOptions(Estimate, Question):
    """A station, and how long to run it."""

    heading = "the simulation"

    n: int | None = option("-n N", COUNT, "arrivals to simulate", "n")
    time: float | None = option(
        "--time --duration T", DURATION, "in place of -n: arrivals end at T", "time"
    )
    compare: bool = switch("--compare", "pair the options' values as designs; show differences")
    warmup: float | None = option("--warmup X", COUNT_OR_TIME, "discard so much of the n or the T")
    customers: str | None = option(
        "--customers FILE", str, "write each customer's times as CSV; - prints a table"
    )


def adapter(options: RunOptions) -> Iterator[Report]:
    """Simulate a station, or a sweep of them."""
    if "time" not in options.given:  # the warm-up is then a count, which needs no unit
        options.given.discard("warmup")
    options = options.in_one_unit()
    points, work = options.points(), 0.0
    stations = [point.station() for point in points]
    if options.compare and options.precision:
        raise InputError("--compare needs runs of one length; give -n and --replications instead")
    if options.compare and not options.replications:
        options.replications = 100 if (options.n or 0) <= 10_000 else 20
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
        if options.compare:
            designs = [partial(run_design, task) for task in tasks]
            results = with_differences(options.spread(designs, work, engine, nested=True))
        else:
            results = options.spread(tasks, work, engine, options.repeats(), options.trace)
    if options.customers:
        _list_customers(options, options.customers, stations[0], stop)
    draw = None
    if options.plot and not (options.sweeps or options.repeats()):
        from .run_plot import drawing_of

        draw = drawing_of(stations[0], stop, options.seed)
    write = _with_differences if options.compare else None
    yield Report("run", options.with_unit(results), options.swept(), write=write, draw=draw)


def _with_differences(report: Report) -> Parts:
    """Give a sweep's report, and then the designs' differences."""
    return [*usual_parts(report), *difference_parts(report)]


def _check_listing(options: RunOptions, station: Station, stop: Stop) -> None:
    """Refuse, before any work is done, a table of customers that cannot be given."""
    from waitline.core.outputs.files import check_writable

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
    from waitline.core.outputs.by_hand import as_table, rows_of, write_rows

    rows = rows_of(station, stop, options.seed)
    if path == "-":
        print(*as_table(rows, station), "", sep="\n", file=options.commentary())
    else:
        write_rows(path, rows)


COMMAND = Command(
    "simulate a queue and print theory beside it",
    "waitline run -n 5000 --lambda 2 --mu 3 -M 2",
    RunOptions,
    adapter,
    sweeps=("n", "time", *MODEL_SWEEPS),
    main="-n --time --lambda --mean-interarrival --mu --mean-service -M --capacity --patience "
    "--service --replications --compare --warmup --seed --trace --format --plot",
)
