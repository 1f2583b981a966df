"""A station with a line per channel. It is here so that `check` can recognise that mistake."""

from __future__ import annotations

from collections import deque

from .customers import Feed, one_by_one
from .fast.backend import PLAIN
from .outcome import Outcome, Totals
from .randomness import stream
from .station import Station, Stop

CHOICES = ("shortest", "random", "in turn")


def simulate_separate(station: Station, n: int, choice: str, replication: int) -> Outcome:
    """Run n customers who each join one channel's line, picked by `choice`, and stay in it."""
    random = stream(0, "routing", replication).random
    lines: list[deque[float]] = [deque() for _ in range(station.servers)]  # departure times
    totals = Totals(arrivals=n, served=n)
    customers = one_by_one(Feed(station, Stop(n), 0, replication, PLAIN).blocks())
    for number, now, service, *_ in customers:
        if choice == "shortest":
            for line in lines:
                while line and line[0] <= now:
                    line.popleft()
            line = min(lines, key=len)
        else:
            line = lines[int(random() * len(lines)) if choice == "random" else number % len(lines)]
        start = max(now, line[-1]) if line else now
        line.append(start + service)
        totals.idle += max(0.0, now - totals.length)
        totals.length = max(totals.length, start + service)
        totals.waited += start > now
        totals.wait += start - now
        totals.service += service
    totals.line_area, totals.busy_area = totals.wait, totals.service
    return totals.outcome(station)
