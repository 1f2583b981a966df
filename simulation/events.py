"""The general event loop: classic.py's, for every model. Its tally decides who is let in."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import islice
from math import inf

from .classic import ARRIVAL, DEPARTURE, QUEUE_BOUND
from .customers import Customer, Feed
from .lines import ImpatientLine, Lines, line_for
from .outcome import Step, Trace
from .station import Station
from .tally import Tally

__all__ = ["EventLoop", "Step"]


class EventLoop:
    """Simulates a station event by event, from empty until the last customer has left.

    The priority queue holds arrivals and departures, 200 at most. At most M of them are
    departures, so refilling it when it is down to M + 1 means the next arrival is always in
    it. A variant overrides what happens at an event, and may have events of its own fall `due`.
    """

    def __init__(
        self,
        station: Station,
        customers: Iterator[Customer],
        tally: Tally,
        trace: Trace | None = None,
    ) -> None:
        """Start at time 0, with nobody present."""
        self.station, self.customers, self.tally, self.trace = station, customers, tally, trace
        self.servers: float = station.servers
        self.busy, self.due = 0, inf
        self.low_water = station.servers + 1  # one more than the departures that may be queued
        self.events: list[tuple[float, float, Customer, float]] = []  # time, kind, who, its start
        self.line = line_for(station)
        # The line again, if people give up.
        self.impatient: ImpatientLine | Lines | None = None
        if station.patience and not isinstance(self.line, deque):
            self.impatient = self.line

    def prepare(self, feed: Feed) -> None:
        """Set up what a variant needs of its own, such as random streams."""
        self.feed = feed

    def run(self) -> Tally:
        """Process the events in order of time until none is left, and give the tally."""
        events, impatient, now = self.events, self.impatient, 0.0
        while True:
            if len(events) <= self.low_water and self.tally.open:
                self.refill(now)
            soonest = events[0][0] if events else inf
            if impatient and impatient.deadline() <= min(soonest, self.due):
                now = impatient.deadline()
                self.give_up(impatient.give_up(), now)
            elif self.due < soonest:
                now = self.due
                self.fall_due(now)
            elif events:
                now, kind, customer, start = heappop(events)
                if kind == ARRIVAL:
                    self.arrive(customer, now)
                else:
                    self.depart(customer, start, now)
            else:
                return self.tally

    def refill(self, now: float) -> None:
        """Fill the priority queue with the next arrivals."""
        before = len(self.events)
        for customer in islice(self.customers, max(QUEUE_BOUND, self.low_water + 1) - before):
            heappush(self.events, (customer.arrival, ARRIVAL, customer, 0.0))
        if len(self.events) > before:
            self.show(now, "refill", None)

    def arrive(self, customer: Customer, now: float) -> bool:
        """Serve a customer, put it in line or refuse it, and say whether it was admitted."""
        admitted = self.tally.arrival(customer, now)
        if admitted and self.busy < self.servers:
            self.busy += 1
            self.serve(customer, now)
        elif admitted:
            self.join(customer, now)
        if self.trace:
            self.show(now, "arrival" if admitted else "refused", customer.number)
        return admitted

    def join(self, customer: Customer, now: float) -> None:
        """Deal with a customer who finds every channel busy."""
        self.line.append(customer)

    def serve(self, customer: Customer, now: float) -> None:
        """Begin a service, and schedule its end."""
        heappush(self.events, (now + customer.service, DEPARTURE, customer, now))

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Tally a customer who has been served, and give its channel to the head of the line."""
        self.tally.departure(customer, start, now)
        if self.line:
            self.serve(self.line.popleft(), now)
        else:
            self.busy -= 1
        if self.trace:
            self.show(now, "departure", customer.number)

    def vacate(self, customer: Customer) -> None:
        """Take a customer off its channel. That matters only where channels are told apart."""

    def waiting(self) -> int:
        """Count those in line."""
        return len(self.line)

    def give_up(self, customer: Customer, now: float) -> None:
        """Tally a customer who has left the line."""
        self.tally.abandonment(customer, now)
        self.show(now, "abandon", customer.number)

    def fall_due(self, now: float) -> None:
        """Process an event of a variant's own, and set the next one `due`."""
        self.due = inf

    def show(self, now: float, event: str, who: int | None) -> None:
        """Give the trace, if there is one, the state just after an event."""
        if self.trace:
            self.trace(Step(now, event, who, self.busy, self.waiting(), len(self.events)))
