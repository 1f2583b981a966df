"""A tally that also follows distributions, and each class of customers on its own."""

from __future__ import annotations

from collections import Counter
from itertools import accumulate
from math import exp, floor, inf, log

from .customers import Customer, Feed
from .outcome import Outcome, Totals, percentile_keys
from .rules import RuledTally
from .station import Station

BIN = 0.004  # each bin is this much wider than the last, so a percentile is good to 0.2%


class Histogram:
    """Times in bins of equal relative width. It grows with their range, not with their number."""

    def __init__(self, threshold: float | None) -> None:
        """Start empty. Times above the `threshold` are counted exactly."""
        self.bins: Counter[float] = Counter()
        self.threshold, self.over = inf if threshold is None else threshold, 0

    def add(self, time: float) -> None:
        """Count a time."""
        self.bins[floor(log(time) / BIN) if time > 0 else -inf] += 1
        self.over += time > self.threshold

    def tail(self) -> list[tuple[float, float]]:
        """Give the middle of each bin in order, and the share of the times that are beyond it."""
        places, count = sorted(self.bins), sum(self.bins.values())
        reached = accumulate(self.bins[place] for place in places)
        return [
            (exp((place + 0.5) * BIN), 1 - below / count) for place, below in zip(places, reached)
        ]

    def percentile(self, share: float) -> float:
        """Give the least time that `share` of the times are within."""
        return next(time for time, beyond in self.tail() if beyond <= 1 - share + 1e-12)


class WatchingTally(RuledTally):
    """Adds the time spent with each number present, the waits and stays, and sums by class."""

    def __init__(self, feed: Feed) -> None:
        """Begin a run."""
        super().__init__(feed, None)
        station = feed.station
        self.waits, self.stays = Histogram(station.over), Histogram(station.over)
        self.time_with = [0.0] * ((station.states or 0) + 2)  # the last is for any more
        self.clock = 0.0
        self.classes = [Totals() for _ in station.priorities] or [Totals()]
        self.first_waits: dict[int, float] = {}  # of those who have been interrupted

    def arrival(self, customer: Customer, now: float) -> bool:
        """Count an arrival for its class too."""
        before = self.arrivals
        admitted = super().arrival(customer, now)
        if self.arrivals > before and customer.number > self.discarded:
            self.classes[customer.rank].arrivals += 1
            self.classes[customer.rank].blocked += not admitted
        return admitted

    def interruption(self, customer: Customer, start: float) -> None:
        """Remember when a customer was first served. That decides Pwait and the service level."""
        self.first_waits.setdefault(customer.number, start - customer.arrival)

    def departure(self, customer: Customer, start: float, now: float) -> None:
        """Add up a customer who has been served."""
        super().departure(customer, start, now)
        own, wait = self.classes[customer.rank], max(0.0, start - customer.arrival)
        first = self.first_waits.pop(customer.number, wait)
        own.line_area += self._measured(customer.arrival, wait, start)
        own.busy_area += self._measured(start, customer.service, now)
        if customer.number > self.discarded:
            self.waited += (first > 0) - (wait > 0)
            self.on_time += (first <= self.within) - (wait <= self.within)
            own.served += not self._remains(now)
            own.waited += first > 0
            own.on_time += first <= self.within
            self._add(own, wait, customer.service)

    def abandonment(self, customer: Customer, now: float) -> None:
        """Add up a customer who has given up."""
        super().abandonment(customer, now)
        own = self.classes[customer.rank]
        own.line_area += self._measured(customer.arrival, customer.patience, now)
        if customer.number > self.discarded:
            own.abandoned += not self._remains(now)
            own.waited += 1
            self._add(own, customer.patience, 0.0)

    def _add(self, own: Totals, wait: float, service: float) -> None:
        """Add one customer's times."""
        own.wait += wait
        own.service += service
        self.waits.add(wait)
        self.stays.add(wait + service)

    def _observe(self, now: float) -> None:
        """Add the time since the last event to the number that was present."""
        super()._observe(now)
        end = now if self.stop.includes_drain else min(now, self.shuts)
        if end > max(self.clock, self.opens):
            self.time_with[min(self.present, len(self.time_with) - 1)] += end - max(
                self.clock, self.opens
            )
        self.clock = now

    def outcome(self, station: Station) -> Outcome:
        """Give the usual measures, and those that the station asks for."""
        outcome, admitted = super().outcome(station), self.arrivals - self.blocked
        measures = outcome.measures
        if admitted and station.over is not None:
            measures.update(Wq_over=self.waits.over / admitted, W_over=self.stays.over / admitted)
        for share in station.percentiles if admitted else ():
            times = self.waits.percentile(share), self.stays.percentile(share)
            measures.update(zip(percentile_keys(share), times))
        at_least = list(accumulate(reversed(self.time_with)))[::-1]
        for k in range(station.states + 1 if station.states is not None and at_least[0] else 0):
            measures[f"present {k}"] = self.time_with[k] / at_least[0]
            measures[f"over {k}"] = at_least[k + 1] / at_least[0]
        for rank, own in enumerate(self.classes if station.priorities else (), 1):
            # A class's time averages end at the last arrival: a lower class may drain for ages.
            own.length = self.shuts - self.opens
            alone = own.outcome(station)
            for key in (key for key in alone.measures if key not in ("Po", "throughput")):
                measures[f"class {rank} {key}"] = alone.measures[key]
            outcome.counts.update({f"class {rank} {key}": x for key, x in alone.counts.items()})
        return outcome
