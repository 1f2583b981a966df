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
    if engine == "events" and station.is_classic and stop.arrivals and not stop.warmup:
        return Simulation(station, stop.arrivals, seed, replication, trace, progress).run()
    from .customers import Feed  # the assignment's run starts sooner without these
    from .general import backend_for, run_feed

    feed = Feed(station, stop, seed, replication, backend_for(engine, expected_work(station, stop)))
    return run_feed(feed, engine, trace=trace, progress=progress)
