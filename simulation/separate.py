"""A station with a line per channel. It is here so that `check` can recognise that mistake."""

from __future__ import annotations

from collections import deque
from itertools import chain

from .customers import Feed
from .fast.backend import PLAIN
from .outcome import Outcome, Totals
from .randomness import stream
from .station import Station, Stop

CHOICES = ("shortest", "random", "in turn")


def simulate_separate(station: Station, n: int, choice: str, replication: int) -> Outcome:
    """Run n customers who each join one channel's line, picked by `choice`, and stay in it."""
    random = stream(0, "routing", replication).random
    lines: list[deque[float]] = [deque() for _ in range(station.servers)]  # departure times
    blocks = Feed(station, Stop(n), 0, replication, PLAIN).blocks()
    customers = chain.from_iterable(zip(block.times, block.services) for block in blocks)
    idle = length = waits = work = 0.0
    waited = 0
    for number, (now, service) in enumerate(customers):
        if choice == "shortest":
            for line in lines:
                while line and line[0] <= now:
                    line.popleft()
            line = min(lines, key=len)
        else:
            line = lines[int(random() * len(lines)) if choice == "random" else number % len(lines)]
        start = now
        if line and line[-1] > now:
            start = line[-1]
            waited += 1
            waits += start - now
        elif now > length:
            idle += now - length
        line.append(start + service)
        work += service
        if start + service > length:
            length = start + service
    totals = Totals(arrivals=n, served=n, waited=waited, wait=waits, service=work)
    totals.length, totals.idle, totals.line_area, totals.busy_area = length, idle, waits, work
    return totals.outcome(station)
