"""Simulation runs as tasks for the workers."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from simulation import Station, Stop, simulate
from simulation.outcome import Outcome
from simulation.station import expected_work

from .workers import Workers


def replicate(
    station: Station,
    stop: Stop,
    seed: int,
    replications: Iterable[int],
    engine: str,
    workers: Workers,
) -> list[Outcome]:
    """Run a station once on each of the numbered sets of streams."""
    tasks = [partial(_once, station, stop, seed, number, engine) for number in replications]
    return workers.map(tasks, len(tasks) * expected_work(station, stop), engine)


def _once(
    station: Station, stop: Stop, seed: int, replication: int, engine: str, workers: Workers
) -> Outcome:
    """Run one replication."""
    return simulate(
        station, stop, seed=seed, replication=replication, engine=engine, progress=workers.progress
    )
