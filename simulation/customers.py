"""The customers of a run, drawn ahead in blocks. The general loop and `fast` are fed from here."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, chain, count, islice, repeat
from math import inf, sqrt
from typing import NamedTuple

from .fast.backend import Backend
from .randomness import stream
from .station import Station, Stop, expected_work
from .variates import RandomTimes

Log = tuple[Sequence[float], Sequence[float]]  # arrival times in order, and service times


class CustomerBlock(NamedTuple):
    """Consecutive customers. `patiences` and `pauses` are empty where a station has none."""

    times: list[float]
    services: list[float]
    patiences: list[float]
    pauses: list[float]


class Customer(NamedTuple):
    """One customer, with all its times drawn: it is the same whatever the number of channels."""

    number: int  # place in the order of arrival, from 1
    arrival: float
    service: float
    patience: float
    pause_at: float  # with this many present, its source is paused and it never comes
    rank: int = 0  # its class; 0 has the highest priority


class Feed:
    """The random streams of one run of a station."""

    def __init__(
        self,
        station: Station,
        stop: Stop,
        seed: int,
        replication: int,
        backend: Backend,
        log: Log | None = None,
    ) -> None:
        """Remember the run. A `log` takes the place of the random arrivals and services."""
        self.station, self.stop, self.backend, self.log = station, stop, backend, log
        self.seed, self.replication = seed, replication

    def times(self, purpose: str, rate: float, distribution: str = "exponential") -> RandomTimes:
        """Open a stream of times for one purpose."""
        return RandomTimes(
            stream(self.seed, purpose, self.replication), rate, distribution, self.backend
        )

    def random(self, purpose: str) -> Callable[[], float]:
        """Open a stream of uniforms for one purpose."""
        return stream(self.seed, purpose, self.replication).random

    def ranks(self) -> Iterator[int]:
        """Yield each customer's class: a random one, in proportion to the classes' rates."""
        station, random = self.station, self.random("classes")
        edges = [rate / station.arrival_rate for rate in accumulate(station.priorities[:-1])]
        return (bisect_right(edges, random()) for _ in count()) if edges else repeat(0)

    def with_class_service(self, customers: Iterator[Customer]) -> Iterator[Customer]:
        """Give each customer a service time from its class's own stream."""
        services = [
            self.times(f"class {rank} service", *service).singly(64)
            for rank, service in enumerate(self.station.class_service, 1)
        ]
        return (each._replace(service=next(services[each.rank])) for each in customers)

    def absences(self) -> Iterator[float]:
        """Yield the times for which the members of a population stay away."""
        return self.times("members", self.station.arrival_rate, self.station.arrivals).singly()

    def observers(self) -> RandomTimes | None:
        """Open the stream of the observers' looks, if there are any."""
        rate = self.station.observer_rate
        return self.times("observers", rate) if rate else None

    def blocks(self) -> Iterator[CustomerBlock]:
        """Yield the customers in order of arrival, block by block."""
        station, nothing = self.station, self.backend.block(())
        patience = self.times("patience", 1 / station.patience) if station.patience else None
        for block in self._logged(self.log) if self.log else self._drawn():
            times, services, pauses = block
            yield CustomerBlock(
                times, services, patience.take(len(times)) if patience else nothing, pauses
            )

    def _logged(self, log: Log) -> Iterator[tuple[list[float], list[float], list[float]]]:
        """Cut a log into blocks of times, services and (no) pause levels."""
        size, block = self.backend.block_size, self.backend.block
        for first in range(0, len(log[0]), size):
            part = slice(first, first + size)
            yield block(log[0][part]), block(log[1][part]), block(())

    def _drawn(self) -> Iterator[tuple[list[float], list[float], list[float]]]:
        """Draw blocks of times, services and pause levels, merging the sources by time."""
        station, backend = self.station, self.backend
        service = self.times("service", station.service_rate, station.service)
        sources = [
            (self.times(f"arrivals {i}", rate, "exponential" if i else station.arrivals), level)
            for i, (rate, level) in enumerate(station.sources)
        ]
        # The fastest source sets the length of a block, and the others fill in up to its end.
        (lead, lead_level), *others = sorted(sources, key=lambda source: -source[0].rate)
        share = lead.rate / (station.total_rate + (station.observer_rate or 0) / 4)
        work = expected_work(station, self.stop)
        # A deviation to spare lets most short runs do with one block.
        size = int(share * min(backend.block_size, work + sqrt(work))) + 1
        left = inf if station.pauses else self.stop.arrivals or inf
        while left > 0:
            times = lead.instants(int(min(size, left)))
            pauses = backend.filled(
                len(times) if station.pauses or others else 0, lead_level or inf
            )
            for source, level in others:
                more = source.until(lead.clock)
                pauses = backend.join(pauses, backend.filled(len(more), level or inf))
                times, pauses = backend.sort(backend.join(times, more), pauses)
            if len(times) > left:
                times = times[: int(left)]
            left -= len(times)
            yield times, service.take(len(times)), pauses


def one_by_one(blocks: Iterator[CustomerBlock], ranks: Iterator[int]) -> Iterator[Customer]:
    """Yield the customers of plain blocks singly."""
    numbers, never = count(1), repeat(inf)
    rows = chain.from_iterable(
        zip(
            islice(numbers, len(times)), times, services, patiences or never, pauses or never, ranks
        )
        for times, services, patiences, pauses in blocks
    )
    return map(Customer._make, rows)
