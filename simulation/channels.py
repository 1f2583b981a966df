"""The general loop's variants for channels: unequal ones, a line for each, and no end of them."""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import cycle
from math import inf

from .customers import Customer, Feed
from .events import EventLoop
from .lines import Lines, line_for
from .watching import WatchingTally


class Unlimited(EventLoop):
    """There is a channel for everyone, so the priority queue grows with the number in service."""

    def prepare(self, feed: Feed) -> None:
        """Open all the channels."""
        super().prepare(feed)
        self.servers = inf

    def serve(self, customer: Customer, now: float) -> None:
        """Make room for one more departure."""
        self.low_water += 1
        super().serve(customer, now)

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Give up the room of a departure."""
        self.low_water -= 1
        super().depart(customer, start, now)


class Numbered(EventLoop):
    """The channels are told apart, and the first that is free serves.

    Unequal channels each draw their service times from a stream of their own.
    """

    def prepare(self, feed: Feed) -> None:
        """Start with every channel free."""
        super().prepare(feed)
        self.channel_of: dict[int, int] = {}  # by the customer's number; the first channel is 0
        self.free: list[int] = []  # a heap of those that have been used before
        self.services = [
            feed.times(f"channel {k}", rate, name).singly(64)
            for k, (rate, name) in enumerate(feed.station.each_channel, 1)
        ]

    def serve(self, customer: Customer, now: float) -> None:
        """Begin a service on the first free channel."""
        channel = heappop(self.free) if self.free else len(self.channel_of)
        self.channel_of[customer.number] = channel
        self.serve_on(channel, customer, now)

    def serve_on(self, channel: int, customer: Customer, now: float) -> None:
        """Begin a service on a channel, and schedule its end."""
        if self.services:
            customer = customer._replace(service=next(self.services[channel]))
        kind = -1 / (channel + 1)  # at equal times: before an arrival, and the first channel first
        heappush(self.events, (now + customer.service, kind, customer, now))

    def vacate(self, customer: Customer) -> None:
        """Free a customer's channel."""
        heappush(self.free, self.channel_of.pop(customer.number))

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Free the channel before the head of the line looks for one."""
        channel = self.channel_of[customer.number]
        self.vacate(customer)
        super().depart(customer, start, now)
        self.credit(channel, start, customer.service)

    def credit(self, channel: int, start: float, service: float) -> None:
        """Tally a finished service for its channel, if the channels are unequal."""
        if self.services and isinstance(self.tally, WatchingTally):
            self.tally.work(channel, start, service)


class Separate(Numbered):
    """Each channel has its own line. An arrival chooses one, and never changes."""

    def prepare(self, feed: Feed) -> None:
        """Start with every line empty."""
        super().prepare(feed)
        station = feed.station
        self.lines = Lines([line_for(station) for _ in range(station.servers)])
        self.choice = station.lines
        self.impatient = self.lines if station.patience else None
        self.present = [0] * station.servers  # at each channel, with the one in service
        self.random = feed.random("routing")
        self.turns = cycle(range(station.servers))

    def choose(self) -> int:
        """Pick a channel. Among equally short lines, any is as likely as another."""
        if self.choice == "in turn":
            return next(self.turns)
        present = self.present
        if self.choice == "random":
            return int(self.random() * len(present))
        fewest = min(present)
        channel = present.index(fewest)
        for _ in range(int(self.random() * present.count(fewest))):
            channel = present.index(fewest, channel + 1)
        return channel

    def arrive(self, customer: Customer, now: float) -> bool:
        """Send a customer to a channel or refuse it, and say whether it was admitted."""
        admitted = self.tally.arrival(customer, now)
        if admitted:
            channel = self.channel_of[customer.number] = self.choose()
            self.present[channel] += 1
            if self.present[channel] == 1:
                self.busy += 1
                self.serve_on(channel, customer, now)
            else:
                self.lines.each[channel].append(customer)
        if self.trace:
            self.show(now, "arrival" if admitted else "refused", customer.number)
        return admitted

    def depart(self, customer: Customer, start: float, now: float) -> None:
        """Tally a customer who has been served, and give its channel to the head of its line."""
        self.tally.departure(customer, start, now)
        channel = self.channel_of.pop(customer.number)
        self.present[channel] -= 1
        if self.present[channel]:
            self.serve_on(channel, self.lines.each[channel].popleft(), now)
        else:
            self.busy -= 1
        self.credit(channel, start, customer.service)
        if self.trace:
            self.show(now, "departure", customer.number)

    def give_up(self, customer: Customer, now: float) -> None:
        """Shorten the line that a customer has left."""
        self.present[self.channel_of.pop(customer.number)] -= 1
        super().give_up(customer, now)

    def waiting(self) -> int:
        """Count those in all the lines."""
        return len(self.lines)
