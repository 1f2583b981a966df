"""A day whose arrival rate and staff change from one interval to the next, on the general loop."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappush
from itertools import accumulate, repeat
from math import inf, nextafter
from typing import NamedTuple

from .classic import DEPARTURE, get_next_random_interval
from .customers import Customer
from .events import EventLoop
from .randomness import stream
from .station import Station
from .tally import Tally
from .variates import draws

PRIME = 2**31 - 1


class Shift(NamedTuple):
    """An interval of a day."""

    length: float
    arrival_rate: float
    mean_service: float  # of the services that start in it
    servers: int


@dataclass
class Sums:
    """One interval's sums: over those who arrived in it, and the areas over its own time."""

    arrivals: int = 0
    waited: int = 0
    on_time: int = 0
    abandoned: int = 0
    wait: float = 0.0
    service: float = 0.0
    present_area: float = 0.0
    line_area: float = 0.0
    busy_area: float = 0.0  # of the channels on duty


def drawn_customers(
    shifts: Sequence[Shift], service: str, patience: float | None, seed: int, day: str
) -> Iterator[Customer]:
    """Yield a day's customers, for any staff. `rank` is the interval; a service has mean 1."""
    random = stream(seed, f"day {day} arrivals").random
    services = draws(1, service, seed=seed, purpose=f"day {day} service")
    patiences, number, begins = patience_of(patience, seed, day), 0, 0.0
    for index, shift in enumerate(shifts):
        now, ends = begins, begins + shift.length
        while (
            shift.arrival_rate
            and (now := now + get_next_random_interval(shift.arrival_rate, random)) < ends
        ):
            number += 1
            yield Customer(number, now, next(services), next(patiences), inf, index)
        begins = ends


def patience_of(mean: float | None, seed: int, day: str) -> Iterator[float]:
    """Give the patience of each of a day's customers."""
    return draws(1 / mean, seed=seed, purpose=f"day {day} patience") if mean else repeat(inf)


def simulate_day(
    shifts: Sequence[Shift],
    customers: Iterator[Customer],
    impatient: bool,
    within: float,
    seed: int,
    day: str,
) -> list[Sums]:
    """Run a day from empty. The last interval's staff clears the line."""
    loop = Rostered(shifts, customers, impatient, within, stream(seed, f"day {day} leavers").random)
    loop.run()
    return loop.sums[:-1]


class Rostered(EventLoop):
    """When staff falls, idle channels go first. Busy ones, picked at random, finish and then go.

    An area gains a customer's whole remaining time in the interval when it comes, and loses
    that again when it goes.
    """

    def __init__(
        self,
        shifts: Sequence[Shift],
        customers: Iterator[Customer],
        impatient: bool,
        within: float,
        random: Callable[[], float],
    ) -> None:
        """Start before the first interval."""
        most = max(1, *(shift.servers for shift in shifts))
        super().__init__(Station(1, 1, most, patience=1 if impatient else None), customers, Tally())
        self.shifts, self.within, self.random = shifts, within, random
        self.starts = list(accumulate((shift.length for shift in shifts), initial=0.0))
        self.sums = [Sums() for _ in self.starts]  # the last is for the time after closing
        self.on_duty: dict[int, None] = {}  # the customers whose channels will stay
        self.index, self.present = -1, 0
        self.fall_due(0.0)

    def fall_due(self, now: float) -> None:
        """Begin the next interval, with its staff."""
        self.index += 1
        self.current = self.sums[self.index]
        if self.index == len(self.shifts):
            self.due = inf
            return
        length, _, self.mean, self.servers = self.shifts[self.index]
        now, self.ends = self.starts[self.index : self.index + 2]
        self.due = nextafter(self.ends, 0)  # so that it comes before an arrival on the stroke
        # The lots are a scramble of the customers' numbers. So under another staffing the same
        # customers draw the same lots, and the two differ by less luck.
        a, b = (int(self.random() * PRIME) for _ in range(2))
        lots = sorted(self.on_duty, key=lambda number: pow(a * number + b, 5, PRIME))
        for number in lots[self.servers :]:
            del self.on_duty[number]
            self.low_water += 1
        self.current.present_area = self.present * length
        self.current.line_area = len(self.line) * length
        self.current.busy_area = len(self.on_duty) * length
        while self.line and len(self.on_duty) < self.servers:
            self.serve(self.line.popleft(), now)

    def arrive(self, customer: Customer, now: float) -> bool:
        """Serve a customer, or put it in line."""
        self.sums[customer.rank].arrivals += 1
        self.present += 1
        self.current.present_area += self.ends - now
        self.current.line_area += self.ends - now
        if len(self.on_duty) < self.servers:
            self.serve(customer, now)
        else:
            self.line.append(customer)
        return True

    def serve(self, customer: Customer, now: float) -> None:
        """Begin a service, and add up the customer."""
        own, wait, service = (
            self.sums[customer.rank],
            now - customer.arrival,
            customer.service * self.mean,
        )
        own.service += service
        if wait > 0:
            own.waited += 1
            own.wait += wait
        own.on_time += wait <= self.within
        self.current.line_area -= self.ends - now
        self.current.busy_area += self.ends - now
        self.on_duty[customer.number] = None
        heappush(self.events, (now + service, DEPARTURE, customer, now))

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Let a customer go. Its channel takes the next, unless it is leaving too."""
        self.present -= 1
        self.current.present_area -= self.ends - now
        if customer.number not in self.on_duty:
            self.low_water -= 1
            return
        del self.on_duty[customer.number]
        self.current.busy_area -= self.ends - now
        if self.line:
            self.serve(self.line.popleft(), now)

    def give_up(self, customer: Customer, now: float) -> None:
        """Add up a customer who has left the line."""
        own = self.sums[customer.rank]
        own.abandoned += 1
        own.waited += 1
        own.wait += customer.patience
        self.present -= 1
        self.current.present_area -= self.ends - now
        self.current.line_area -= self.ends - now
