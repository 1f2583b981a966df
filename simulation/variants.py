"""The general loop's variants, preemption and a finite population, and the choice among them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator, MutableSequence
from functools import cache
from heapq import heappop, heappush
from itertools import accumulate, islice
from math import inf, log

from .channels import Numbered, Separate, Unlimited
from .customers import Customer, CustomerBlock, Feed, one_by_one
from .events import EventLoop
from .lines import RankedLine
from .outcome import Trace
from .randomness import shape_of
from .tally import tally_for
from .watching import WatchingTally

POOL = 4096  # absences that stand for a distribution with no long tail, to about 1% of its mean


def loop_for(
    feed: Feed,
    blocks: Iterator[CustomerBlock],
    starts: MutableSequence[float] | None = None,
    trace: Trace | None = None,
    tally: WatchingTally | None = None,
    recorder: type[EventLoop] | None = None,
) -> EventLoop:
    """Set up the loop that a station needs, with the simplest tally that will do."""
    station, customers = feed.station, one_by_one(blocks, feed.ranks())
    if station.class_service:
        customers = feed.with_class_service(customers)
    if station.is_watched or station.priorities or station.each_channel:
        tally = tally or WatchingTally(feed)
    variants = (  # each sees an event before those below it, and passes it on with super()
        Populated if station.population else None,
        Preempting if station.preempt else None,
        Unlimited if station.unlimited else None,
        recorder,
        Separate if station.lines else None,
        Numbered if station.each_channel else None,
    )
    kind = _combined(*filter(None, variants))
    loop = kind(station, customers, tally or tally_for(feed, starts), trace)
    loop.prepare(feed)
    if tally:
        tally.busy = lambda: loop.busy
    return loop


@cache
def _combined(*variants: type[EventLoop]) -> type[EventLoop]:
    """Make the loop that is all of some variants at once."""
    return type("Loop", (*variants, EventLoop), {})


class Preempting(EventLoop):
    """An arrival takes the channel of the lowest class's latest customer, who later resumes.

    A resumed service is given the start that it would have had unbroken, so that the customer's
    wait is all its time out of service.
    """

    line: RankedLine
    tally: WatchingTally

    def prepare(self, feed: Feed) -> None:
        """Start with nobody in service."""
        super().prepare(feed)
        self.starts: list[dict[Customer, float]] = [{} for _ in feed.station.priorities]
        self.done: dict[Customer, float] = {}  # the service that the interrupted have had

    def join(self, customer: Customer, now: float) -> None:
        """Interrupt a customer of a lower class, if one is in service."""
        lowest = next(filter(None, reversed(self.starts[customer.rank + 1 :])), None)
        if not lowest:
            self.line.append(customer)
            return
        interrupted, start = lowest.popitem()
        self.done[interrupted] = now - start
        self.tally.interruption(interrupted, start, now)
        self.vacate(interrupted)
        self.line.put_back(interrupted)
        self.low_water += 1  # its departure stays in the priority queue, to be passed over
        self.serve(customer, now)
        self.show(now, "preempted", interrupted.number)

    def serve(self, customer: Customer, now: float) -> None:
        """Begin a service, or resume one."""
        start = self.starts[customer.rank][customer] = now - self.done.pop(customer, 0.0)
        super().serve(customer, start)

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Let a customer go, unless this is the end of a service that was interrupted."""
        if self.starts[customer.rank].get(customer) == start:
            del self.starts[customer.rank][customer]
            super().depart(customer, start, now)
        else:
            self.low_water -= 1


class Populated(EventLoop):
    """The customers are a population's members. Each comes back some time after it has left."""

    def prepare(self, feed: Feed) -> None:
        """Start with every member away. The feed's customers give only services and patience."""
        super().prepare(feed)
        self.drawn, self.absences = self.customers, feed.absences()
        self.customers = iter(())
        self.left = feed.stop.arrivals or inf
        self.firsts = first_arrivals(feed, self.absences)
        self.first = self.due = next(self.firsts)
        self.returns = [inf]

    def fall_due(self, now: float) -> None:
        """Let the next member arrive."""
        if now == self.first:
            self.first = next(self.firsts, inf)
        else:
            heappop(self.returns)
        self.left -= 1
        admitted = self.arrive(next(self.drawn)._replace(arrival=now), now)
        self._expect(inf if admitted else now)

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Let a member go, for a while."""
        super().depart(customer, start, now)
        self._expect(now)

    def give_up(self, customer: Customer, now: float) -> None:
        """Let a member give up, for a while."""
        super().give_up(customer, now)
        self._expect(now)

    def _expect(self, left_at: float) -> None:
        """Schedule the return of a member who has left, if one has, and find who comes next."""
        if left_at < inf:
            heappush(self.returns, left_at + next(self.absences))
        self.due = min(self.first, self.returns[0]) if self.left and self.tally.open else inf


def first_arrivals(feed: Feed, absences: Iterator[float]) -> Iterator[float]:
    """Yield the end of each member's first absence, in order.

    A run with a warm-up is after the steady state, so it meets each member part of the way
    through an absence. Were they all to leave at time 0, they would come back in waves that
    outlast any warm-up.
    """
    members = feed.station.population or 0
    if shape_of(feed.station.arrivals).family == "exponential":
        # The first of k such absences ends k times as soon, so they can be drawn as needed.
        return accumulate(next(absences) / k for k in range(members, 0, -1))
    if not (feed.stop.warmup or feed.stop.warmup_time):
        return iter(sorted(islice(absences, members)))
    random = feed.random("first absences")
    under_way = _under_way(feed, absences, random)
    return iter(sorted((1 - random()) * under_way() for _ in range(members)))


def _under_way(
    feed: Feed, absences: Iterator[float], random: Callable[[], float]
) -> Callable[[], float]:
    """Give a way to draw the absence under way at a random moment: twice as long, twice as likely.

    So weighted, a gamma gains 1 in its shape, and a lognormal is stretched.
    """
    shape, mean = shape_of(feed.station.arrivals), 1 / feed.station.arrival_rate
    if shape.family == "constant":
        return lambda: mean
    if shape.family == "gamma":
        return lambda: next(absences) - mean * shape.cv**2 * log(1 - random())
    if shape.family == "lognormal":
        return lambda: next(absences) * (1 + shape.cv**2)
    points = shape.points or [(time, 1.0) for time in islice(absences, POOL)]
    *edges, total = accumulate(time * chance for time, chance in points)
    return lambda: points[bisect_right(edges, random() * total)][0]
