"""A tally that also follows distributions and maxima, and each class and channel on its own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from itertools import accumulate
from math import exp, floor, inf, log

from .customers import Customer, Feed
from .outcome import Outcome, PartKey, Totals, percentile_keys
from .station import Station, is_set
from .tally import RuledTally

BIN = 0.004  # each bin is this much wider than the last, so a percentile is good to 0.2%
MOST_PLACES = 5000  # set times with no common measure add up to ever new ones; memory stays flat


def tail(bins: Mapping[float, int]) -> list[tuple[float, float]]:
    """Give the middle of each bin in order, and the share of the times that are beyond it."""
    places, count = sorted(bins), sum(bins.values())
    reached = accumulate(bins[place] for place in places)
    return [(_middle(place), 1 - below / count) for place, below in zip(places, reached)]


def percentile(bins: Mapping[float, int], share: float) -> float:
    """Give the least time that `share` of the times are within. Runs pool by adding their bins."""
    return next(time for time, beyond in tail(bins) if beyond <= 1 - share + 1e-12)


def _place_of(time: float) -> float:
    """Give the place of a time that many customers share."""
    return log(float(f"{time:.10g}")) / BIN - 0.5  # equal times may differ in later digits


def _middle(place: float) -> float:
    """Give the time that a bin stands for."""
    time = exp((place + 0.5) * BIN)
    return float(f"{time:.9g}") if place % 1 else time  # a digit less than was kept


class Histogram:
    """Times in bins of equal relative width. It grows with their range, not with their number.

    The bins are at whole places. A time that many customers share has a place of its own between
    them, so that a percentile which falls on it is that very time.
    """

    def __init__(self, threshold: float | None) -> None:
        """Start empty. Times above the `threshold` are counted exactly."""
        self.bins: Counter[float] = Counter()
        self.threshold, self.over = inf if threshold is None else threshold, 0

    def add(self, time: float, shared: bool = False) -> None:
        """Count a time."""
        place = floor(log(time) / BIN) if time > 0 else -inf
        if shared and time > 0:
            own = _place_of(time)
            place = own if own in self.bins or len(self.bins) < MOST_PLACES else place
        self.bins[place] += 1
        self.over += time > self.threshold

    def percentile(self, share: float) -> float:
        """Give the least time that `share` of the times are within."""
        return percentile(self.bins, share)


class WatchingTally(RuledTally):
    """Adds the time spent with each number present, the waits and stays, and sums by class."""

    def __init__(self, feed: Feed) -> None:
        """Begin a run."""
        super().__init__(feed, None)
        station = feed.station
        over = station.limit(station.over)
        self.waits, self.stays = Histogram(over), Histogram(over)
        self.binning, self.longest = station.has_distributions, station.longest
        self.set_services = station.has_set_services
        self.set_waits = self.set_services and is_set(station.arrivals)
        self.longest_wait = self.longest_stay = self.longest_line = 0.0
        self.busy: Callable[[], int] = int  # counts the busy channels, once there is a loop to ask
        self.channel_areas = [0.0] * len(station.each_channel)
        self.time_with = [0.0] * ((station.states or 0) + 2)  # the last is for any more
        self.clock = 0.0
        self.classes = [Totals() for _ in station.priorities] or [Totals()]
        self.first_waits: dict[int, float] = {}  # of those who have been interrupted
        self.pieces: dict[int, tuple[float, float]] = {}  # their service so far, and within a time

    def arrival(self, customer: Customer, now: float) -> bool:
        """Count an arrival for its class too."""
        before = self.arrivals
        admitted = super().arrival(customer, now)
        if self.arrivals > before and customer.number > self.discarded:
            self.classes[customer.rank].arrivals += 1
            self.classes[customer.rank].blocked += not admitted
        return admitted

    def interruption(self, customer: Customer, start: float, now: float) -> None:
        """Remember when a customer was first served. That decides Pwait and the service level."""
        self.first_waits.setdefault(customer.number, start - customer.arrival)
        if self.stop.time:
            done, timely = self.pieces.get(customer.number, (0.0, 0.0))
            timely += self._measured(start + done, now - start - done, now)
            self.pieces[customer.number] = now - start, timely

    def _put_back(self, customer: Customer, start: float) -> None:
        """Move the pieces of an interrupted service back to when they were given.

        They have been tallied as if they came last, and so perhaps after the end of a timed run.
        In the steady state, as much is carried in at the start as out at the end.
        """
        done, timely = self.pieces.pop(customer.number)
        missed = timely - self._measured(start, done, start + done)
        for totals in (self, self.classes[customer.rank]):
            totals.busy_area += missed
            totals.line_area = max(0.0, totals.line_area - missed)

    def work(self, channel: int, start: float, service: float) -> None:
        """Add a finished service to the busy time of one of the unequal channels."""
        part = self._measured(start, service, start + service)
        self.channel_areas[channel] += service if self.stop.includes_drain else part

    def departure(self, customer: Customer, start: float, now: float) -> None:
        """Add up a customer who has been served."""
        super().departure(customer, start, now)
        own, wait = self.classes[customer.rank], max(0.0, start - customer.arrival)
        first = self.first_waits.pop(customer.number, wait)
        own.line_area += self._measured(customer.arrival, wait, start)
        own.busy_area += self._measured(start, customer.service, now)
        if customer.number in self.pieces:
            self._put_back(customer, start)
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
            own.abandoned_later += self._remains(now)
            own.waited += 1
            self._add(own, customer.patience, 0.0)

    def _add(self, own: Totals, wait: float, service: float) -> None:
        """Add one customer's times."""
        own.wait += wait
        own.service += service
        if self.binning:
            shared = self.set_waits and service > 0  # those who give up do so at any time
            self.waits.add(wait, shared)
            self.stays.add(wait + service, shared or (self.set_services and not wait))
        if self.longest and wait + service > self.longest_wait:
            self.longest_wait = max(self.longest_wait, wait)
            self.longest_stay = max(self.longest_stay, wait + service)

    def _observe(self, now: float) -> None:
        """Add the time since the last event to the number that was present."""
        super()._observe(now)
        end = now if self.stop.includes_drain else min(now, self.shuts)
        begin = max(self.clock, self.opens)
        if end > begin and (self.open or self.present):  # arrivals that never come do not count
            self.time_with[min(self.present, len(self.time_with) - 1)] += end - begin
            if self.longest and self.present > self.longest_line:
                self.longest_line = max(self.longest_line, float(self.present - self.busy()))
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
        if admitted and station.percentiles:
            bins = {"Wq": dict(self.waits.bins), "W": dict(self.stays.bins)}
            outcome = outcome._replace(histograms=bins)
        if station.longest:
            measures.update(
                Wq_max=self.longest_wait, W_max=self.longest_stay, Lq_max=self.longest_line
            )
        for channel, area in enumerate(self.channel_areas if self.length else (), 1):
            measures[PartKey("channel", channel, "rho")] = min(1.0, area / self.length)
        at_least = list(accumulate(reversed(self.time_with)))[::-1]
        if station.states is not None and at_least[0]:
            for k in range(station.states + 1):
                measures[PartKey("present", k)] = self.time_with[k] / at_least[0]
                measures[PartKey("over", k)] = at_least[k + 1] / at_least[0]
        if station.priorities:
            self._add_classes(station, outcome)
        return outcome

    def _add_classes(self, station: Station, outcome: Outcome) -> None:
        """Add each class's measures and counts to an outcome."""
        for rank, own in enumerate(self.classes, 1):
            # A class's time averages end at the last arrival: a lower class may drain for ages.
            own.length = self.shuts - self.opens
            alone = own.outcome(station)
            for key in (key for key in alone.measures if key not in ("Po", "throughput")):
                outcome.measures[PartKey("class", rank, key)] = alone.measures[key]
            outcome.counts.update(
                {PartKey("class", rank, key): x for key, x in alone.counts.items()}
            )
