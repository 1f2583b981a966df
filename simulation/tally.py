"""The general loop's bookkeeping: who is let in, and what is measured.

Tally serves n arrivals who are all let in. RuledTally adds a capacity, balking, pausing sources,
observers, a service level, a warm-up, and runs that are cut off at a time or by departures.
"""

from __future__ import annotations

from collections.abc import MutableSequence
from itertools import chain, dropwhile, repeat
from math import inf

from .customers import Customer, Feed
from .outcome import Totals


class Tally(Totals):
    """Is told of every event of a run, in order, and adds up its Totals."""

    def __init__(self) -> None:
        """Begin with nobody present."""
        super().__init__()
        self.open = True  # whether arrivals are still taken
        self.present = 0
        self.last_departure = 0.0

    def arrival(self, customer: Customer, now: float) -> bool:
        """Count an arrival and say whether it is admitted."""
        if not self.present:
            self.idle += now - self.last_departure
        self.present += 1
        self.arrivals += 1
        return True

    def departure(self, customer: Customer, start: float, now: float) -> None:
        """Add up a customer whose service began at `start`."""
        self.present -= 1
        self.last_departure = now
        self.served += 1
        self.service += customer.service
        if start > customer.arrival:
            self.waited += 1
            self.wait += start - customer.arrival

    def abandonment(self, customer: Customer, now: float) -> None:
        """Add up a customer who has given up."""
        self.present -= 1
        self.abandoned += 1
        self.waited += 1
        self.wait += customer.patience

    def close(self) -> Totals:
        """Finish the sums once everyone has left. The run lasts until then."""
        self.length = self.last_departure
        self.line_area, self.busy_area = self.wait, self.service
        return self


class RuledTally(Tally):
    """A tally that also decides who is let in, and which stretch of the run is measured."""

    def __init__(self, feed: Feed, starts: MutableSequence[float] | None) -> None:
        """Begin a run."""
        super().__init__()
        station, stop, observers = feed.station, feed.stop, feed.observers()
        self.stop, self.starts = stop, starts
        self.capacity = station.capacity or inf
        self.within = station.limit(station.within)
        self.join = station.join
        if self.join:
            self.random = feed.random("joining")
        self.opens = inf if stop.warmup else stop.warmup_time  # when measuring begins
        self.last_departure = stop.warmup_time  # idle time counts from here
        self.shuts = stop.time or inf  # when arrivals end
        self.discarded = inf if stop.warmup else 0  # the number of the last customer discarded
        self.mark = stop.warmup or stop.arrivals  # the count of arrivals at which a phase ends
        blocks = map(observers.instants, repeat(256)) if observers else [[inf]]
        self.looks = dropwhile(lambda look: look < stop.warmup_time, chain.from_iterable(blocks))
        self.next_look = next(self.looks)

    def arrival(self, customer: Customer, now: float) -> bool:
        """Count an arrival, unless it never comes, and say whether it comes in."""
        self._observe(now)
        self.open = self.open and now < self.shuts
        if not self.open or self.present >= customer.pause_at:
            return False
        balks = self.join and self._balks(now)
        admitted = not balks and self.present < self.capacity and super().arrival(customer, now)
        if not admitted:
            self.arrivals += 1
            self.blocked += 1
        if self.arrivals == self.mark:
            self._end_phase(customer, now)
        elif now < self.stop.warmup_time:
            Totals.__init__(self)
            self.discarded, self.last_departure = customer.number, self.opens
        return admitted

    def departure(self, customer: Customer, start: float, now: float) -> None:
        """Add up a customer who has been served, as far as it is measured."""
        self._observe(now)
        wait = start - customer.arrival
        if customer.number > self.discarded:
            super().departure(customer, start, now)
            self.served -= self._remains(now)
            self.on_time += wait <= self.within
        else:
            self.present -= 1
            self.last_departure = max(now, self.stop.warmup_time)
            self.carried_over += 0 < self.stop.warmup_time < now <= self.shuts
        if self.served == self.stop.departures and self.shuts == inf:
            self.shuts = now
        self.line_area += self._measured(customer.arrival, wait, start)
        self.busy_area += self._measured(start, customer.service, now)
        if self.starts is not None:
            self.starts[customer.number - 1] = start

    def abandonment(self, customer: Customer, now: float) -> None:
        """Add up a customer who has given up, as far as it is measured."""
        self._observe(now)
        if customer.number > self.discarded:
            super().abandonment(customer, now)
            self.abandoned -= self._remains(now)
            self.abandoned_later += self._remains(now)
        else:
            self.present -= 1
        self.line_area += self._measured(customer.arrival, customer.patience, now)

    def close(self) -> Totals:
        """Finish the sums once everyone has left."""
        if self.stop.includes_drain:
            return super().close()
        self.length = self.shuts - self.opens
        self.idle += max(0.0, self.shuts - self.last_departure)
        return self

    def _balks(self, now: float) -> bool:
        """Say whether an arrival turns away at the sight of those present."""
        if not self.present:  # the warm-up, or the run, may end here with the station still empty
            self.idle += now - self.last_departure
            self.last_departure = now
        return self.random() >= self.join[min(self.present, len(self.join) - 1)]

    def _end_phase(self, customer: Customer, now: float) -> None:
        """End the warm-up by starting the sums afresh, or else end the arrivals."""
        if self.opens == inf:
            Totals.__init__(self)
            self.opens, self.discarded = now, customer.number
            self.mark = (self.stop.arrivals or 0) - self.stop.warmup
        else:
            self.open, self.shuts = False, now

    def _remains(self, leaves: float) -> bool:
        """Say whether a customer was still present when the run was cut off."""
        return leaves > self.shuts and not self.stop.arrivals

    def _measured(self, begin: float, duration: float, end: float) -> float:
        """Give the part of a stretch that falls within the time averages."""
        if self.opens <= begin and end <= self.shuts:
            return duration
        return max(0.0, min(end, self.shuts) - max(begin, self.opens))

    def _observe(self, now: float) -> None:
        """Show the present state to the observers who came since the last event."""
        while self.next_look < now and self.next_look < self.shuts:
            self.observations += 1
            self.seen += self.present
            self.seen_empty += not self.present
            self.next_look = next(self.looks)


def tally_for(feed: Feed, starts: MutableSequence[float] | None) -> Tally:
    """Give the simplest tally that will do. `starts` receives each start of service."""
    station = feed.station
    ruled = station.capacity or station.join or station.pauses or station.observer_rate
    simple = not ruled and station.within is None and feed.stop.includes_drain and starts is None
    return Tally() if simple else RuledTally(feed, starts)
