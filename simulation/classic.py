"""The assignment's simulation, whole: n arrivals at M channels that share one line.

The priority queue holds the coming arrivals and departures in order of time, and the FIFO
those who wait. The run starts empty and ends when the last customer has left.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from heapq import heappop, heappush
from math import log

from .outcome import Outcome, Step
from .randomness import stream
from .station import Station

QUEUE_BOUND = 200
DEPARTURE, ARRIVAL = 0, 1  # at equal times, a departure sorts before an arrival
Event = tuple[float, int, int, float, float]  # time, kind, customer, its wait, its service time


def get_next_random_interval(rate: float, random: Callable[[], float]) -> float:
    """Draw a time with mean 1 / rate: -(1 / rate) * ln(f), with f uniform on (0, 1]."""
    f = 1.0 - random()
    return -(1.0 / rate) * log(f)


class Simulation:
    """One run. `trace` is given every step, and `progress` the share of arrivals made."""

    def __init__(
        self,
        station: Station,
        n: int,
        seed: int = 1,
        replication: int = 0,
        trace: Callable[[Step], None] | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        """Start at time 0, with nobody present."""
        self.n, self.servers = n, station.servers
        self.arrival_rate, self.service_rate = station.arrival_rate, station.service_rate
        self.arrival_random = stream(seed, "arrivals 0", replication).random
        self.service_random = stream(seed, "service", replication).random
        self.trace, self.progress = trace, progress
        self.priority_queue: list[Event] = []
        self.fifo: deque[tuple[int, float]] = deque()  # each customer, and when it arrived
        self.busy = self.arrivals_made = self.customers_who_waited = 0
        self.last_arrival = self.last_departure = 0.0
        self.total_wait = self.total_service = self.idle_time = 0.0

    def run(self) -> Outcome:
        """Process the events in order of time until none is left."""
        self.prime_the_pump()
        queue, low_water = self.priority_queue, self.servers + 1
        while queue:
            now, kind, customer, wait, service = heappop(queue)
            if kind == ARRIVAL:
                self.process_arrival(customer, now)
            else:
                self.process_departure(wait, service, now)
            if self.trace:
                self.show(now, "arrival" if kind == ARRIVAL else "departure", customer)
            # At most M events are departures, so M + 1 always include the next arrival.
            if len(queue) <= low_water and self.arrivals_made < self.n:
                self.refill(now)
        return self.measures()

    def prime_the_pump(self) -> None:
        """Put the first M customers' arrivals into the priority queue, and then fill it.

        The assignment places the first M departures here. We place those customers' arrivals,
        each of which finds a free channel and schedules its departure.
        """
        self.add_arrivals(self.servers)
        self.refill(0.0)

    def refill(self, now: float) -> None:
        """Fill the priority queue to 200 events, or to M + 2 where M is above 198."""
        self.add_arrivals(max(QUEUE_BOUND, self.servers + 2) - len(self.priority_queue))
        self.show(now, "refill", None)
        if self.progress:
            self.progress(self.arrivals_made / self.n)

    def add_arrivals(self, room: int) -> None:
        """Make as many arrivals as there is room for, each an interval after the last."""
        made, time = self.arrivals_made, self.last_arrival
        self.arrivals_made = min(made + room, self.n)
        for customer in range(made + 1, self.arrivals_made + 1):
            time += get_next_random_interval(self.arrival_rate, self.arrival_random)
            heappush(self.priority_queue, (time, ARRIVAL, customer, 0.0, 0.0))
        self.last_arrival = time

    def process_arrival(self, customer: int, now: float) -> None:
        """Serve a customer if a channel is free, or else put it in the FIFO."""
        if self.busy == 0:
            self.idle_time += now - self.last_departure
        if self.busy < self.servers:
            self.busy += 1
            self.serve(customer, 0.0, now)
        else:
            self.fifo.append((customer, now))

    def serve(self, customer: int, wait: float, now: float) -> None:
        """Draw a customer's service time and schedule its departure."""
        service = get_next_random_interval(self.service_rate, self.service_random)
        heappush(self.priority_queue, (now + service, DEPARTURE, customer, wait, service))

    def process_departure(self, wait: float, service: float, now: float) -> None:
        """Tally the customer who leaves, and give its channel to the head of the FIFO."""
        self.last_departure = now
        self.total_service += service
        if wait > 0.0:
            self.customers_who_waited += 1
            self.total_wait += wait
        if self.fifo:
            customer, arrival = self.fifo.popleft()
            self.serve(customer, now - arrival, now)
        else:
            self.busy -= 1

    def measures(self) -> Outcome:
        """Divide the tally into Po, W, Wq, rho and Pwait, with L, Lq and throughput beside."""
        n, length = self.n, self.last_departure
        measures = {
            "Po": min(1.0, self.idle_time / length),
            "L": (self.total_wait + self.total_service) / length,
            "W": (self.total_wait + self.total_service) / n,
            "Lq": self.total_wait / length,
            "Wq": self.total_wait / n,
            "rho": min(1.0, self.total_service / self.servers / length),
            "Pwait": self.customers_who_waited / n,
            "throughput": n / length,
        }
        counts = {"arrivals": n, "served": n, "blocked": 0, "abandoned": 0, "remaining": 0}
        return Outcome(measures, counts, {}, 0)

    def show(self, now: float, event: str, who: int | None) -> None:
        """Give the trace, if there is one, the state just after an event."""
        if self.trace:
            self.trace(Step(now, event, who, self.busy, len(self.fifo), len(self.priority_queue)))
