"""A day whose arrival rate and staff change from one interval to the next, on the general loop."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappush
from itertools import accumulate, islice, repeat
from math import inf, nextafter
from typing import NamedTuple

from .classic import DEPARTURE, get_next_random_interval
from .customers import Customer
from .events import EventLoop
from .fast.day_kernel import PRIME, leaving_order
from .outcome import Totals
from .randomness import stream
from .station import Station
from .tally import Tally
from .variates import draws

DRAWN_PER_DAY = 21  # factors, of which a day takes the middle one


class Interval(NamedTuple):
    """A part of a day in which nothing changes."""

    length: float
    arrival_rate: float
    mean_service: float  # of the services that start in it
    servers: int


@dataclass(repr=False, eq=False)
class IntervalSums(Totals):
    """One interval's sums: over those who arrived in it, and the areas over its own time."""

    present_area: float = 0.0  # `busy_area` is only that of the channels on duty


def drawn_customers(
    intervals: Sequence[Interval], service: str, patience: float | None, seed: int, day: str
) -> Iterator[Customer]:
    """Yield a day's customers, for any staff. `rank` is the interval; a service has mean 1."""
    random = stream(seed, f"day {day} arrivals").random
    services = draws(1, service, seed=seed, purpose=f"day {day} service")
    patiences, number, begins = patience_of(patience, seed, day), 0, 0.0
    for index, (length, rate, _, _) in enumerate(intervals):
        now, ends = begins, begins + length
        while rate and (now := now + get_next_random_interval(rate, random)) < ends:
            number += 1
            yield Customer(number, now, next(services), next(patiences), inf, index)
        begins = ends


def day_factors(cv: float, seed: int, days: int, name: str) -> list[float]:
    """Draw the days' factors, spread evenly over their distribution so that few days will do."""
    if not cv:
        return []
    shape, purpose = f"gamma:{cv}", f"day {name} forecast error"
    drawn = sorted(islice(draws(1, shape, seed=seed, purpose=purpose), days * DRAWN_PER_DAY))
    random = stream(seed, f"{purpose} order").random
    return sorted(drawn[DRAWN_PER_DAY // 2 :: DRAWN_PER_DAY], key=lambda _: random())


def patience_of(mean: float | None, seed: int, day: str) -> Iterator[float]:
    """Give the patience of each of a day's customers."""
    return draws(1 / mean, seed=seed, purpose=f"day {day} patience") if mean else repeat(inf)


def simulate_day(
    intervals: Sequence[Interval],
    customers: Iterator[Customer],
    impatient: bool,
    within: float,
    seed: int,
    day: str,
) -> list[IntervalSums]:
    """Run a day from empty. The last interval's staff clears the line."""
    tally, random = DayTally(len(intervals), within), stream(seed, f"day {day} leavers").random
    Rostered(intervals, customers, impatient, tally, random).run()
    return tally.sums[:-1]


class DayTally(Tally):
    """Adds up each interval apart.

    An area gains a customer's whole remaining time in the interval when it comes, and loses
    that again when it goes.
    """

    def __init__(self, intervals: int, within: float) -> None:
        """Begin before the first interval. The last sums are for the time after closing."""
        super().__init__()
        self.sums = [IntervalSums() for _ in range(intervals + 1)]
        self.within, self.current, self.ends = within, self.sums[0], 0.0

    def interval(self, index: int, length: float, waiting: int, on_duty: int) -> None:
        """Begin an interval, with so many in line and so many channels busy and staying."""
        self.current, self.ends = self.sums[index], self.ends + length
        self.current.present_area = self.present * length
        self.current.line_area, self.current.busy_area = waiting * length, on_duty * length

    def arrival(self, customer: Customer, now: float) -> bool:
        """Count an arrival, who is in line until its service begins."""
        self.present += 1
        self.sums[customer.rank].arrivals += 1
        self.current.present_area += self.ends - now
        self.current.line_area += self.ends - now
        return True

    def start(self, customer: Customer, service: float, now: float) -> None:
        """Add up a customer whose service begins."""
        own, wait = self.sums[customer.rank], now - customer.arrival
        own.service += service
        if wait > 0:
            own.waited += 1
            own.wait += wait
        own.on_time += wait <= self.within
        self.current.line_area -= self.ends - now
        self.current.busy_area += self.ends - now

    def departure(self, customer: Customer, start: float, now: float) -> None:
        """Count a customer who has been served."""
        self.present -= 1
        self.sums[customer.rank].served += 1
        self.current.present_area -= self.ends - now

    def freed(self, now: float) -> None:
        """Note that a channel on duty has finished a service."""
        self.current.busy_area -= self.ends - now

    def abandonment(self, customer: Customer, now: float) -> None:
        """Add up a customer who has given up."""
        own = self.sums[customer.rank]
        own.abandoned += 1
        own.waited += 1
        own.wait += customer.patience
        self.present -= 1
        self.current.present_area -= self.ends - now
        self.current.line_area -= self.ends - now


class Rostered(EventLoop):
    """When staff falls, idle channels go first. Busy ones, picked at random, finish and then go."""

    tally: DayTally

    def __init__(
        self,
        intervals: Sequence[Interval],
        customers: Iterator[Customer],
        impatient: bool,
        tally: DayTally,
        random: Callable[[], float],
    ) -> None:
        """Begin the first interval."""
        most = max(1, *(interval.servers for interval in intervals))
        super().__init__(Station(1, 1, most, patience=1 if impatient else None), customers, tally)
        self.intervals, self.random, self.index = intervals, random, -1
        self.starts = list(accumulate((each.length for each in intervals), initial=0.0))
        self.on_duty: dict[int, None] = {}  # the customers whose channels will stay
        self.fall_due(0.0)

    def fall_due(self, now: float) -> None:
        """Begin the next interval, with its staff."""
        self.index += 1
        if self.index == len(self.intervals):
            self.tally.interval(self.index, 0.0, 0, 0)
            self.due = inf
            return
        length, _, self.mean, self.servers = self.intervals[self.index]
        now, ends = self.starts[self.index : self.index + 2]
        self.due = nextafter(ends, 0)  # so that it comes before an arrival on the stroke
        a, b = (int(self.random() * PRIME) for _ in range(2))
        for number in sorted(self.on_duty, key=lambda number: leaving_order(number, a, b))[
            self.servers :
        ]:
            del self.on_duty[number]
            self.low_water += 1
        self.tally.interval(self.index, length, len(self.line), len(self.on_duty))
        while self.line and len(self.on_duty) < self.servers:
            self.serve(self.line.popleft(), now)

    def arrive(self, customer: Customer, now: float) -> bool:
        """Serve a customer, or put it in line."""
        self.tally.arrival(customer, now)
        if len(self.on_duty) < self.servers:
            self.serve(customer, now)
        else:
            self.line.append(customer)
        return True

    def serve(self, customer: Customer, now: float) -> None:
        """Begin a service, which has the mean of this interval."""
        service = customer.service * self.mean
        self.tally.start(customer, service, now)
        self.on_duty[customer.number] = None
        heappush(self.events, (now + service, DEPARTURE, customer, now))

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Let a customer go. Its channel takes the next, unless it is leaving too."""
        self.tally.departure(customer, start, now)
        if customer.number not in self.on_duty:
            self.low_water -= 1
            return
        del self.on_duty[customer.number]
        self.tally.freed(now)
        if self.line:
            self.serve(self.line.popleft(), now)
