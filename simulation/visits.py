"""Each customer's own story, as textbooks tabulate it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .channels import Numbered
from .customers import Customer, Feed
from .fast.backend import PLAIN
from .station import Station, Stop
from .ticks import in_ticks
from .variants import loop_for


class Visit(NamedTuple):
    """One customer. `start` is when it was first served, and `channel`, from 1, where last.

    At unequal channels, only those who are served have a service time; the others' is 0.
    """

    number: int
    arrival: float
    service: float
    start: float | None
    departure: float
    channel: int | None
    fate: str  # served, blocked (no room, or balked) or abandoned


class Recording(Numbered):
    """Writes down what becomes of each customer. It changes nothing that happens."""

    def prepare(self, feed: Feed) -> None:
        """Start with a blank page."""
        super().prepare(feed)
        self.visits: dict[int, Visit] = {}  # by the customer's number, in order of arrival
        self.began: dict[int, float] = {}

    def arrive(self, customer: Customer, now: float) -> bool:
        """Note an arrival as turned away until more is known, unless it never came."""
        comes = self.tally.present < customer.pause_at
        admitted = super().arrive(customer, now)
        # The last of n arrivals shuts the station, and belongs to the run even if turned away.
        in_the_run = self.tally.open or len(self.visits) < (self.feed.stop.arrivals or 0)
        if comes and (admitted or in_the_run):
            service = 0.0 if self.services else customer.service
            visit = Visit(len(self.visits) + 1, now, service, None, now, None, "blocked")
            self.visits[customer.number] = visit
        return admitted

    def serve_on(self, channel: int, customer: Customer, now: float) -> None:
        """Note the first start of a service."""
        self.began.setdefault(customer.number, now)
        super().serve_on(channel, customer, now)

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Note a customer as served."""
        number = customer.number
        self.visits[number] = self.visits[number]._replace(
            service=customer.service,
            start=self.began.pop(number),
            departure=now,
            channel=self.channel_of[number] + 1,
            fate="served",
        )
        super().depart(customer, start, now)

    def give_up(self, customer: Customer, now: float) -> None:
        """Note a customer as having given up."""
        number = customer.number
        self.visits[number] = self.visits[number]._replace(departure=now, fate="abandoned")
        super().give_up(customer, now)


def customers_of(station: Station, stop: Stop, seed: int = 1) -> Iterator[Visit]:
    """Yield the customers that `simulate` meets with this seed, those of a warm-up too."""
    station, stop, stretch = in_ticks(station, stop)
    feed = Feed(station, stop, seed, 0, PLAIN)
    loop = loop_for(feed, feed.blocks(), recorder=Recording)
    assert isinstance(loop, Recording)
    loop.run()
    for visit in loop.visits.values():
        yield visit._replace(
            arrival=visit.arrival / stretch,
            service=visit.service / stretch,
            start=visit.start and visit.start / stretch,
            departure=visit.departure / stretch,
        )
