"""When the members of a population first arrive."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import accumulate, islice
from math import log

from .customers import Feed
from .randomness import shape_of, stream

POOL = 4096  # absences that stand for a distribution with no long tail, to about 1% of its mean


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
    if not feed.stop.warmup:
        return iter(sorted(islice(absences, members)))
    random = stream(feed.seed, "first absences", feed.replication).random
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
