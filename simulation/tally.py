"""The event loop's bookkeeping: who is let in, when the run ends, and the sums."""

from __future__ import annotations

from collections.abc import MutableSequence
from itertools import chain, repeat
from math import inf

from .customers import Customer
from .outcome import Totals
from .station import Station, Stop
from .streams import Times


class Tally:
    """Is told of every event of a run, in order, and adds up its Totals."""

    def __init__(
        self,
        station: Station,
        stop: Stop,
        observers: Times | None,
        starts: MutableSequence[float] | None,
    ) -> None:
        """Begin a run. `starts`, if given, receives each customer's start of service."""
        self.stop, self.starts, self.totals = stop, starts, Totals()
        self.capacity = station.capacity or inf
        self.within = inf if station.within is None else station.within
        self.open = True  # whether arrivals are still taken
        self.shuts = stop.time or inf  # when they no longer are
        self.opens = inf if stop.warmup else 0.0  # when measuring begins
        self.discarded = inf if stop.warmup else 0  # the number of the last customer discarded
        self.mark = stop.warmup or stop.arrivals  # the count of arrivals at which a phase ends
        self.clipped = not stop.includes_drain
        self.present, self.last_departure = 0, 0.0
        blocks = map(observers.instants, repeat(256)) if observers else [[inf]]
        self.looks = chain.from_iterable(blocks)
        self.next_look = next(self.looks)

    def arrival(self, customer: Customer, now: float) -> bool:
        """Count an arrival and say whether it is admitted."""
        if self.next_look < now:
            self._observe(now)
        if now >= self.shuts:
            self.open = False
            return False
        totals, present = self.totals, self.present
        if present >= customer.pause_at:
            return False
        totals.arrivals += 1
        admitted = present < self.capacity
        if not admitted:
            totals.blocked += 1
        elif not present:
            totals.idle += now - self.last_departure
        self.present += admitted
        if totals.arrivals == self.mark:
            self._end_phase(customer, now)
        return admitted

    def departure(self, customer: Customer, start: float, now: float) -> None:
        """Add up a customer who has been served."""
        if self.next_look < now:
            self._observe(now)
        self.present -= 1
        self.last_departure = now
        totals, wait = self.totals, start - customer.arrival
        if customer.number > self.discarded:
            totals.served += 1
            totals.wait += wait
            totals.service += customer.service
            if wait:
                totals.waited += 1
            if wait <= self.within:
                totals.on_time += 1
        if self.clipped:
            if totals.served == self.stop.departures and self.shuts == inf:
                self.shuts = now
            totals.served -= self._after_the_end(now)
            totals.line_area += self._measured(customer.arrival, wait, start)
            totals.busy_area += self._measured(start, customer.service, now)
        if self.starts is not None:
            self.starts[customer.number - 1] = start

    def abandonment(self, customer: Customer, now: float) -> None:
        """Add up a customer who has given up."""
        self._observe(now)
        self.present -= 1
        totals = self.totals
        if customer.number > self.discarded:
            totals.abandoned += not self._after_the_end(now)
            totals.waited += 1
            totals.wait += customer.patience
        totals.line_area += self._measured(customer.arrival, customer.patience, now)

    def close(self) -> Totals:
        """Finish the sums once everyone has left."""
        totals = self.totals
        if self.clipped:
            totals.length = self.shuts - self.opens
            totals.idle += max(0.0, self.shuts - self.last_departure)
        else:
            totals.length = self.last_departure
            totals.line_area, totals.busy_area = totals.wait, totals.service
        return totals

    def _end_phase(self, customer: Customer, now: float) -> None:
        """End the warm-up by starting the sums afresh, or else end the arrivals."""
        if self.opens == inf:
            self.opens, self.discarded, self.totals = now, customer.number, Totals()
            self.mark = (self.stop.arrivals or 0) - self.stop.warmup
        else:
            self.open, self.shuts = False, now

    def _after_the_end(self, time: float) -> bool:
        """Say whether a customer who leaves at `time` counts as remaining."""
        return time > self.shuts and not self.stop.arrivals

    def _measured(self, begin: float, duration: float, end: float) -> float:
        """Give the part of a stretch that falls within the time averages."""
        if self.opens <= begin and end <= self.shuts:
            return duration
        return max(0.0, min(end, self.shuts) - max(begin, self.opens))

    def _observe(self, now: float) -> None:
        """Show the present state to the observers who came since the last event."""
        totals, until = self.totals, min(now, self.shuts)
        while self.next_look < until:
            totals.observations += 1
            totals.seen += self.present
            totals.seen_empty += not self.present
            self.next_look = next(self.looks)
