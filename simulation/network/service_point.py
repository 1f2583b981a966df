"""The component for one station of a network: its door, line, channels and routes.

There is one class of customers, so the station only counts them, and its memory is flat. A
customer whose next station is full and blocks stays on its channel until there is room.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import accumulate
from math import inf

from ..randomness import stream
from ..variates import draws
from .components import Component, Input, Network, Output, Timer
from .model import NetworkStation

SAME_INSTANT = 1 + 1e-13  # times this near, in proportion, differ by rounding alone


class DeadlockError(Exception):
    """Every channel of some stations is blocked by another of them, for good."""

    def __init__(self, names: list[str], time: float) -> None:
        """Name the stations, and the time at which it happened."""
        super().__init__(names, time)
        self.names, self.time = names, time


@dataclass
class Sums:
    """What a station saw in a stretch of time.

    A stay is added to a time in two steps: its start is subtracted, and later its end is added.
    """

    present: float = 0.0  # customers x time, and the parts of that spent waiting and blocked
    waiting: float = 0.0
    blocked: float = 0.0
    visits: int = 0  # that ended
    finished: int = 0  # of those, the ones that left the network
    entered: int = 0
    lost: int = 0
    admitted: int = 0  # those that entered from outside
    arrivals: int = 0  # from outside, lost ones too


class Census:
    """The time spent with each number present. The last place is for all greater numbers."""

    def __init__(self, most: int) -> None:
        """Tell apart the numbers up to `most`."""
        self.time_with, self.count, self.since = [0.0] * (most + 2), 0, 0.0

    def change(self, now: float, step: int) -> None:
        """Note that the number present goes up or down."""
        self.time_with[min(self.count, len(self.time_with) - 1)] += now - self.since
        self.count, self.since = self.count + step, now


class ServicePoint(Component):
    """A station. It offers a customer to the next by sending itself, and is released in return."""

    def __init__(self, network: Network, station: NetworkStation, replication: int) -> None:
        """Set up the ports, with an output for each route, and the station's own streams."""
        super().__init__(network, station.name)
        self.input = Input(self, "input", ServicePoint, self._offered)
        self.outputs = [Output(self, f"to {to}", ServicePoint) for to, _ in station.routes]
        self.input.connected = True  # a station may be fed from outside alone
        self.on_arrival: Callable[[], None] | None = None  # from outside
        self.on_departure: Callable[[], None] | None = None
        self.censuses: list[Census] = []
        self.sums, self.present, self.blocks = Sums(), 0, station.blocks
        self.servers, self.capacity = station.servers or inf, station.capacity or inf
        self.last_departure = 0.0
        self._ends: list[float] = []  # of the services under way, as a heap
        self._held: deque[ServicePoint] = deque()  # where those blocked by this station sit
        self._blocked_by: list[ServicePoint] = []  # one entry for each blocked channel here
        self._edges = list(accumulate(chance for _, chance in station.routes))
        self._branches = any(edge < 1 for edge in self._edges)
        self._service_timer, self.door = Timer(self, self._finish), Timer(self, self._arrive)
        seed, own = network.seed, f"station {station.name.casefold()} {replication}"
        self._random = stream(seed, f"{own} routing").random
        self._services = draws(station.service_rate, station.service, seed=seed, purpose=own)
        if rate := station.arrival_rate:
            self._gaps = draws(rate, station.arrivals, seed=seed, purpose=f"{own} arrivals")
            self.door.set(next(self._gaps))

    def take_sums(self) -> Sums:
        """Give the sums since they were last taken. Stays under way end now, and start anew."""
        under_way = self.present, max(0, self.present - self.servers), len(self._blocked_by)
        present, waiting, blocked = (count * self.network.now for count in under_way)
        sums, self.sums = self.sums, Sums(-present, -waiting, -blocked)
        sums.present += present
        sums.waiting += waiting
        sums.blocked += blocked
        return sums

    def enter(self) -> None:
        """Take in a customer for whom there is room."""
        now, sums = self.network.now, self.sums
        self.present += 1
        sums.entered += 1
        sums.present -= now
        if self.present <= self.servers:
            self._serve(now)
        else:
            sums.waiting -= now
        for census in self.censuses:
            census.change(now, 1)

    def _serve(self, now: float) -> None:
        """Begin a service. The timer is always set for the one that ends first."""
        end = now + next(self._services)
        heappush(self._ends, end)
        if end == self._ends[0]:
            self._service_timer.set(end)

    def _arrive(self) -> None:
        """Let in or turn away a customer from outside, and wait for the next."""
        self.door.set(self.network.now + next(self._gaps))
        if self.present < self.capacity or self._makes_room():
            self.sums.admitted += 1
            self.enter()
        else:
            self.sums.lost += 1
        self.sums.arrivals += 1
        if self.on_arrival:
            self.on_arrival()

    def _makes_room(self) -> bool:
        """End the services due at this very instant: a departure goes before an arrival."""
        while self._ends and self._ends[0] <= self.network.now * SAME_INSTANT:
            self._service_timer.cancel()
            self._finish()
        return self.present < self.capacity

    def _finish(self) -> None:
        """End a service, and send the customer on its way."""
        heappop(self._ends)
        if self._ends:
            self._service_timer.set(self._ends[0])
        way = bisect_right(self._edges, self._random()) if self._branches else 0
        if way < len(self.outputs):
            self.outputs[way].send(self)
        else:
            self.sums.finished += 1
            self._release()

    def _offered(self, sender: ServicePoint) -> None:
        """Take, lose or block a customer who has been served at a station."""
        if sender is self:  # it keeps its place, and goes to the end of the line
            self._leave()
            self.enter()
        elif self.present < self.capacity or self._makes_room():
            self.enter()
            sender._release()
        elif not self.blocks:
            self.sums.lost += 1
            sender._release()
        else:
            self._held.append(sender)
            sender.sums.blocked -= self.network.now
            sender._blocked_by.append(self)
            sender._look_for_deadlock()

    def _release(self) -> None:
        """Let a customer go. Its place goes to the first who was blocked, and so on upstream."""
        station = self
        station._leave()
        while station._held:
            station.enter()
            freed, station = station, station._held.popleft()
            station._blocked_by.remove(freed)
            station.sums.blocked += self.network.now
            station._leave()

    def _leave(self) -> None:
        """Count a visit that has ended, and give its channel to the head of the line."""
        now = self.last_departure = self.network.now
        sums = self.sums
        self.present -= 1
        sums.visits += 1
        sums.present += now
        if self.present >= self.servers:
            sums.waiting += now
            self._serve(now)
        for census in self.censuses:
            census.change(now, -1)
        if self.on_departure:
            self.on_departure()

    def _look_for_deadlock(self) -> None:
        """Follow who waits for whom, and raise if every channel on the way is blocked."""
        stuck = [self]
        for station in stuck:
            if len(station._blocked_by) < station.servers:
                return
            stuck += [each for each in dict.fromkeys(station._blocked_by) if each not in stuck]
        raise DeadlockError([station.name for station in stuck], self.network.now)
