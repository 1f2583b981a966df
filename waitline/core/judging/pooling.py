"""Estimates over all the customers of some runs, where the mean of the runs' own is biased."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate

from simulation import watching
from simulation.outcome import Outcome, beside, measure_of

from .stats import student_95

OF_ADMITTED = ("W", "Wq", "Pwait", "Pabandon", "Wq_over", "W_over")
OF_ARRIVALS = ("Pblock", "service_level")
DEEPER = 4  # a tail's slope is read between a percentile and the one with so many times the tail


def ratio(sums: Sequence[float], counts: Sequence[float]) -> tuple[float, float]:
    """Give the total of the runs' sums over that of their counts, and its standard error."""
    runs, total = len(sums), math.fsum(counts)
    mean = math.fsum(sums) / total
    squares = math.fsum((each - mean * count) ** 2 for each, count in zip(sums, counts))
    return mean, math.sqrt(squares * runs / max(1, runs - 1)) / total


def over_days(key: str, days: Sequence[Outcome]) -> tuple[float, float]:
    """Give a measure of timed runs, and its standard error.

    A busy day has more customers and longer waits, so each day counts by its customers. One with
    none adds nothing to a mean over customers, and 0 to any other.
    """
    return ratio(*sums_by_day(key, days))


def sums_by_day(key: str, days: Sequence[Outcome]) -> tuple[list[float], list[int]]:
    """Give each timed run's part of a measure's numerator, and of its denominator."""
    name, counts = measure_of(key), [1] * len(days)
    if name in (*OF_ADMITTED, *OF_ARRIVALS):
        counts = [day.counts[beside(key, "arrivals")] for day in days]
    if name in OF_ADMITTED:
        counts = [count - day.counts[beside(key, "blocked")] for count, day in zip(counts, days)]
    return [count * day.measures.get(key, 0.0) for count, day in zip(counts, days)], counts


def percentile(runs: Sequence[Mapping[float, int]], share: float) -> tuple[float, float, float]:
    """Give a percentile of all the runs' customers, and the ends of its 95% interval.

    The runs tell how well the share beyond the percentile is known, and the pooled distribution
    turns that into times (Woodruff, 1952). Long waits come in spells, and a sample that lacks the
    longest has too thin a tail, so the upper end goes on along the slope that leads up to it.
    """
    pooled: Counter[float] = Counter()
    for run in runs:
        pooled.update(run)
    places, count, tail = sorted(pooled), sum(pooled.values()), 1 - share
    reached = accumulate(pooled[place] for place in places)
    edge = next(place for place, below in zip(places, reached) if below >= (share - 1e-12) * count)
    beyond = [sum(many for place, many in run.items() if place > edge) for run in runs]
    error = ratio(beyond, [sum(run.values()) for run in runs])[1]
    relative = (error or math.sqrt(share * tail / count)) / tail
    reach = student_95(len(runs) - 1) * relative

    def time_at(left: float) -> float:
        return watching.percentile(pooled, max(0.0, 1 - left))

    stretch = reach * (1 + min(1.0, relative))  # a share that is known roughly is skewed too
    middle, low, high = (time_at(tail * math.exp(x)) for x in (0, reach, -stretch))
    if tail * DEEPER < 1:
        slope = (middle - time_at(tail * DEEPER)) / math.log(DEEPER)
        high = max(high, middle + slope * stretch)
    return middle, low * (1 - watching.BIN / 2), high * (1 + watching.BIN / 2)
