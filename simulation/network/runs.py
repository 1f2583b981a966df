"""Runs a network of stations, and records what they saw in each of some equal slices of the run."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from .components import Component, Network, Timer
from .model import NetworkStation
from .service_point import Census, ServicePoint, Sums


class RunLength(NamedTuple):
    """How long a run is, its warm-up included: in time, or else in customers.

    Customers are arrivals from outside, or departures from the station with the population.
    """

    total: float
    warmup: float
    timed: bool


class Slice(NamedTuple):
    """A stretch of a run."""

    time: float
    sums: list[Sums]  # for each station


class Record(NamedTuple):
    """What a run saw after its warm-up."""

    slices: list[Slice]
    drain: list[Sums]  # after the end of a timed run, if its customers were followed out
    time_with: list[list[float]]  # each number present: at each station, then in the whole


class _FinishedError(Exception):
    """Stops the kernel once the last slice has been recorded."""


class Recorder(Component):
    """Takes the stations' sums at the end of the warm-up and of each slice."""

    def __init__(
        self,
        points: Sequence[ServicePoint],
        length: RunLength,
        slices: int,
        drains: bool,
        progress: Callable[[float], None] | None,
    ) -> None:
        """Watch some stations. A run that `drains` shuts their doors at its end, and goes on."""
        super().__init__(points[0].network, "")
        self.points, self.length, self.drains, self.progress = points, length, drains, progress
        measured = length.total - length.warmup
        marks = [length.total - measured * k / slices for k in range(slices)]
        marks += [length.warmup] if length.warmup else []
        self._marks = marks if length.timed else [round(mark) for mark in marks]  # the next is last
        self._timer, self._count, self._since = Timer(self, self._mark), 0, 0.0
        self._warm = not length.warmup
        self.censuses: list[Census] = []
        self.slices: list[Slice] = []
        self.time_with: list[list[float]] = []
        if length.timed:
            self._timer.set(self._marks[-1])

    def count(self) -> None:
        """Count a customer towards the run's length."""
        self._count += 1
        if self._count == self._marks[-1]:
            self._mark()

    def take_slice(self) -> Slice:
        """Give what the stations saw since the last slice."""
        now, since, self._since = self.network.now, self._since, self.network.now
        for census in self.censuses:
            census.change(now, 0)
        self.time_with = [list(census.time_with) for census in self.censuses]
        return Slice(now - since, [point.take_sums() for point in self.points])

    def _mark(self) -> None:
        """End the warm-up or a slice."""
        reached = self._marks.pop()
        if self.progress:
            self.progress(reached / self.length.total)
        if not self._warm:
            self.take_slice()
            self._warm = True
            for census in self.censuses:
                census.time_with = [0.0] * len(census.time_with)
        elif self._marks or self.length.timed or not self.drains:  # else the drain is part of it
            self.slices.append(self.take_slice())
        if self._marks and self.length.timed:
            self._timer.set(self._marks[-1])
        elif not self._marks and not self.drains:
            raise _FinishedError
        elif not self._marks:
            for point in self.points:
                point.door.cancel()

    def stop(self) -> None:
        """Put the clock back to the last departure, where a drained run ends."""
        self.network.now = max(self._since, *(point.last_departure for point in self.points))


def run_network(
    stations: Sequence[NetworkStation],
    length: RunLength,
    slices: int,
    seed: int = 1,
    replication: int = 0,
    states: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Record:
    """Run a network once, or raise DeadlockError. `states` is the greatest number to tell apart.

    An open network with no warm-up starts empty and follows every customer out.
    """
    network = Network(seed)
    points = [ServicePoint(network, station, replication) for station in stations]
    for station, point in zip(stations, points):
        for (to, _), output in zip(station.routes, point.outputs):
            network.connect(output, points[to].input)
    home = next((point for x, point in zip(stations, points) if x.population), None)
    drains = not (home or length.warmup)
    recorder = Recorder(points, length, slices, drains, progress)
    if states is not None:
        recorder.censuses = [Census(states) for _ in range(len(points) + 1)]
        for station, point, own in zip(stations, points, recorder.censuses):
            point.censuses = [own] if station.is_think_time else [own, recorder.censuses[-1]]
    if home:
        _seat(sum(station.population for station in stations), [home, *points])
    if home and not length.timed:
        home.on_departure = recorder.count
    elif not length.timed:
        for point in points:
            point.on_arrival = recorder.count
    with suppress(_FinishedError):
        network.run(sys.float_info.max)
    if drains and not length.timed:
        recorder.slices.append(recorder.take_slice())
    return Record(recorder.slices, [point.take_sums() for point in points], recorder.time_with)


def _seat(population: int, points: Sequence[ServicePoint]) -> None:
    """Put a population into the first stations that have room for it."""
    for point in points:
        while population and point.present < point.capacity:
            point.enter()
            population -= 1
