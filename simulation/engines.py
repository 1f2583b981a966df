"""Chooses the loop that runs a station."""

from __future__ import annotations

from collections.abc import Callable

from .classic import Simulation
from .outcome import Outcome, Progress, Step, Trace
from .station import FAST, Station, Stop, expected_work

WORTH_ARRAYS = 500  # customers: a shorter run ends on lists before NumPy's streams are set up
Run = Callable[[int, int, "Trace | None", "Progress | None"], Outcome]  # seed and replication first


def simulate(
    station: Station,
    stop: Stop,
    *,
    seed: int = 1,
    replication: int = 0,
    engine: str = "events",
    trace: Trace | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Run a station once. Both engines meet the same customers for a seed and replication.

    `trace` is given each step of the `events` engine, `progress` the share done so far.
    """
    classic = not station.is_watched and station.bare().is_classic
    if engine == "events" and classic and stop.arrivals and not stop.warmup:
        outcome = Simulation(station, stop.arrivals, seed, replication, trace, progress).run()
        outcome.measures.update(station.cost(outcome.measures))
        return outcome
    return simulator(station, stop, engine)(seed, replication, trace, progress)


def simulator(station: Station, stop: Stop, engine: str) -> Run:
    """Prepare the general loop or `fast` once, for any number of runs."""
    from .customers import Feed  # the assignment's run starts sooner without these
    from .fast.backend import PLAIN
    from .general import backend_for, run_feed
    from .ticks import in_ticks, shrink

    unhandled = sorted(station.features - FAST)
    if engine == "fast" and unhandled:
        raise ValueError(f"the fast engine cannot run {' or '.join(unhandled)}; use events")
    if engine == "fast" and station.is_watched:
        engine = "events"
    work = expected_work(station, stop)
    backend = backend_for(engine, work)
    if work < WORTH_ARRAYS:
        backend = PLAIN
    ticked, ticked_stop, stretch = in_ticks(station, stop)

    def run(seed: int, replication: int, trace: Trace | None, progress: Progress | None) -> Outcome:
        def shrunk(step: Step) -> None:
            if trace:
                trace(step._replace(time=step.time / stretch))

        feed = Feed(ticked, ticked_stop, seed, replication, backend)
        outcome = run_feed(feed, engine, trace=shrunk if trace else None, progress=progress)
        if stretch != 1:
            outcome = shrink(outcome, station, stretch)
        outcome.measures.update(station.cost(outcome.measures))
        return outcome

    return run
