"""The general event loop: classic.py's, for every model. Its tally decides who is let in."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import islice

from .classic import QUEUE_BOUND
from .customers import Customer
from .lines import ImpatientLine
from .outcome import Step
from .station import Station
from .tally import Tally

__all__ = ["Step", "run_events"]

DEPARTURE, ARRIVAL, ABANDON = range(3)  # at equal times, a departure sorts before an arrival
NAMES = ("departure", "arrival", "abandon")


def run_events(
    station: Station,
    customers: Iterator[Customer],
    tally: Tally,
    trace: Callable[[Step], None] | None = None,
) -> None:
    """Simulate a station event by event, from empty until the last customer has left.

    The priority queue holds arrivals and departures, 200 at most. At most M of them are
    departures, so refilling it when it is down to M + 1 means the next arrival is always in
    it. An event never adds more than one other, so only a refill makes it grow.
    """
    servers = station.servers
    bound = max(QUEUE_BOUND, servers + 2)
    events: list[tuple[float, int, Customer, float]] = []  # (time, kind, who, service start)
    impatient = ImpatientLine() if station.patience else None
    fifo = deque[Customer]() if impatient is None else impatient
    now, busy = 0.0, 0

    while True:
        if len(events) <= servers + 1 and tally.open:
            before = len(events)
            for customer in islice(customers, bound - before):
                heappush(events, (customer.arrival, ARRIVAL, customer, 0.0))
            if trace and len(events) > before:
                trace(Step(now, "refill", None, busy, len(fifo), len(events)))
        if not events:
            return

        if impatient and impatient.deadline() <= events[0][0]:
            now, kind, customer = impatient.deadline(), ABANDON, impatient.give_up()
        else:
            now, kind, customer, start = heappop(events)

        refused = False
        if kind == ARRIVAL:
            if not tally.arrival(customer, now):
                refused = True
            elif busy < servers:  # it takes a free channel
                busy += 1
                heappush(events, (now + customer.service, DEPARTURE, customer, now))
            else:
                fifo.append(customer)
        elif kind == DEPARTURE:
            tally.departure(customer, start, now)
            if fifo:  # the head of the line takes over the channel
                head = fifo.popleft()
                heappush(events, (now + head.service, DEPARTURE, head, now))
            else:
                busy -= 1
        else:
            tally.abandonment(customer, now)

        if trace:
            name = "refused" if refused else NAMES[kind]
            trace(Step(now, name, customer.number, busy, len(fifo), len(events)))
