"""What the adapters share: the station from the options, the workers, and where to talk."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import TextIO

from simulation import Station

from ..errors import refusing
from ..limits import check_station
from ..outputs import live
from ..result import Result
from ..studies.workers import Task, Workers
from .parser import Arguments


def station_of(args: Arguments) -> Station:
    """Build the station that the model options describe."""
    servers, service_rate = args.servers or 1, service_rate_of(args)
    if args.load:  # in decimals, so that 0.1 x 3 x 1 is 0.3
        arrival_rate = float(Fraction(str(args.load)) * servers * Fraction(str(service_rate)))
    else:
        arrival_rate = args.arrival_rate or 1 / args.mean_interarrival
    shapes = args.arrivals or "exponential", args.service or "exponential"
    with refusing():
        station = Station(
            arrival_rate, service_rate, servers, args.capacity, args.patience, args.within, *shapes
        )
    check_station(station)
    return station


def service_rate_of(args: Arguments) -> float:
    """Give mu, however it was given."""
    return float(1 / args.mean_service if args.mean_service else args.service_rate)


def spread(
    args: Arguments, tasks: Sequence[Task], work: float, engine: str, nested: bool = False
) -> list[Result]:
    """Run a command's tasks. If few and `nested`, their replications are spread instead."""
    if ((args.jobs or 1) > 1 or args.scheduler) and len(tasks) == 1 and not nested:
        live.warn("--jobs and --scheduler spread sweeps and replications; this is one run")
    with (
        live.progress_bar(not args.trace) as progress,
        Workers(args.jobs, args.scheduler, progress) as workers,
    ):
        if nested and len(tasks) < 8:
            return [task(workers=workers) for task in tasks]
        return workers.map(tasks, work, engine)


def commentary(args: Arguments) -> TextIO:
    """Give the stream for prompts and traces: beside a text report, but never inside data."""
    return sys.stdout if args.format == "text" else sys.stderr
