"""Runs a log of real customers through a station, beside what M/M/c predicts at its rates."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from operator import sub

from simulation import Station
from simulation.general import simulate_log

from ..errors import refusing
from ..inputs.tables.log import Log
from ..judging.stats import sample_moments
from ..limits import LEAST_RATE, MOST_RATE, check_station
from ..result import Result
from ..theory import described, inputs_of, theory_of


def replay(
    log: Log, servers: int, capacity: int | None, within: float | None, engine: str
) -> tuple[Result, array[float]]:
    """Replay a log on so many channels. Also give each customer's start, in the log's ticks."""
    n, scale = len(log.arrivals), log.ticks_per_unit
    span, work = log.arrivals[-1], math.fsum(log.services)
    rates = ((n - 1) * scale / span if span else 0.0, n * scale / work if work else 0.0)
    usable = all(LEAST_RATE <= rate <= MOST_RATE for rate in rates)
    with refusing():
        station = Station(*(rates if usable else (1.0, 1.0)), servers, capacity, within=within)
    check_station(station)
    if usable:
        result = described(station, theory_of(station))
    else:
        known = {k: v for k, v in inputs_of(station).items() if k not in ("lambda", "mu", "load")}
        result = Result(known, notes=["The log gives no usable rates, so there is no theory."])
    result.inputs = {"n": n, **result.inputs, **({"unit": log.unit} if log.unit else {})}

    # A wait of exactly `within` is on time, however the product rounds.
    ticks = None if within is None else within * scale * (1 + 1e-14)
    in_ticks = Station(1, 1, servers, capacity, within=ticks)
    outcome, starts = simulate_log(in_ticks, (log.arrivals, log.services), engine)
    to_units = {"W": 1 / scale, "Wq": 1 / scale, "throughput": scale}
    result.simulated = {key: x * to_units.get(key, 1) for key, x in outcome.measures.items()}
    result.counts = outcome.counts
    return result, starts


def cautions(log: Log) -> list[str]:
    """Say in what ways a log is unlike the customers that M/M/c assumes."""
    n, span = len(log.arrivals), log.arrivals[-1]
    if n < 3 or not span or not any(log.services):
        return []
    notes = []
    gaps = array("d", map(sub, log.arrivals[1:], log.arrivals))
    spreads = [math.sqrt(m.variance) / m.mean for m in map(sample_moments, (gaps, log.services))]
    if any(abs(cv - 1) > 0.25 for cv in spreads):
        notes.append(
            "M/M/c is a poor guide here: it assumes a variability (standard deviation / mean) "
            f"of 1, and the log has {spreads[0]:.2f} for arrivals and {spreads[1]:.2f} for "
            "service. Trust the replay."
        )
    edges = [bisect_left(log.arrivals, span * tenth / 10) for tenth in range(10)]
    busiest, even = max(map(sub, [*edges[1:], n], edges)), n / 10
    if busiest > max(1.2 * even, even + 4 * math.sqrt(even)):
        notes.append(
            "M/M/c is a poor guide here: it assumes a steady arrival rate, and the busiest tenth "
            f"of the log has {busiest / even:.1f} times the average. Trust the replay."
        )
    if n >= 20 and span < math.fsum(log.services) / n:
        notes.append("Everyone arrives within one service time. Are both columns in one unit?")
    return notes


def channels(starts: Sequence[float], services: Sequence[float]) -> Iterator[int | None]:
    """Yield the channel that each customer takes: the lowest-numbered that is free."""
    free: list[int] = []
    busy: list[tuple[float, int]] = []
    for start, service in zip(starts, services):
        if math.isnan(start):  # turned away
            yield None
            continue
        while busy and busy[0][0] <= start:
            heappush(free, heappop(busy)[1])
        channel = heappop(free) if free else len(busy) + 1
        heappush(busy, (start + service, channel))
        yield channel
