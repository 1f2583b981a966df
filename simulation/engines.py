"""Chooses the loop that runs a station."""

from __future__ import annotations

from collections.abc import Callable

from .classic import Simulation
from .outcome import Outcome, Step
from .station import Station, Stop, expected_work


def simulate(
    station: Station,
    stop: Stop,
    *,
    seed: int = 1,
    replication: int = 0,
    engine: str = "events",
    trace: Callable[[Step], None] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Outcome:
    """Run a station once. Both engines meet the same customers for a seed and replication.

    `trace` is given each step of the `events` engine, `progress` the share done so far.
    """
    if engine == "fast" and station.bare().needs_events:
        raise ValueError("the fast engine cannot run a population or priorities; use events")
    classic = not station.is_watched and station.bare().is_classic
    if engine == "events" and classic and stop.arrivals and not stop.warmup:
        outcome = Simulation(station, stop.arrivals, seed, replication, trace, progress).run()
    else:
        from .customers import Feed  # the assignment's run starts sooner without these
        from .general import backend_for, run_feed

        engine = "events" if engine == "fast" and station.is_watched else engine
        feed = Feed(
            station, stop, seed, replication, backend_for(engine, expected_work(station, stop))
        )
        outcome = run_feed(feed, engine, trace=trace, progress=progress)
    outcome.measures.update(station.cost(outcome.measures))
    return outcome
