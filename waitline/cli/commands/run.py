"""The options and the adapter of `waitline run`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from simulation.station import expected_work

from ...inputs.numbers import COUNT
from ...judging.usual_ranges import sure_work
from ...outputs.report import Report
from ...studies.run import checked_stop, run
from ..command import Command, option
from ..options import MODEL_SWEEPS, Estimate, Question


class RunOptions(Estimate, Question):
    """A station, and how long to run it."""

    n: int | None = option("-n N", COUNT, "arrivals to simulate", "n")


def adapter(options: RunOptions) -> Iterator[Report]:
    """Simulate a station, or a sweep of them."""
    options = options.in_one_unit()
    points, work = options.points(), 0.0
    stations = [point.station() for point in points]
    engine = options.chosen_engine(stations[0].needs_events)
    warmup, replications, precision = options.warmup or 0, options.replications, options.precision
    for point, station in zip(points, stations):
        stop = checked_stop(station, point.n, warmup, replications, precision)
        work += expected_work(station, stop) * (replications or 1)
        work += 0 if replications else sure_work(stop)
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
        tasks = [partial(study, station, point.n) for point, station in zip(points, stations)]
        results = options.spread(tasks, work, engine, options.repeats(), options.trace)
    draw = None if options.sweeps else options.portrait(stations[0], options.n)
    yield Report("run", options.with_unit(results), options.swept(), draw=draw)


COMMAND = Command(
    "simulate a queue and print theory beside it",
    "waitline run -n 5000 --lambda 2 --mu 3 -M 2",
    RunOptions,
    adapter,
    sweeps=("n", *MODEL_SWEEPS),
)
