"""When a log's centre was open, and how its arrivals spread over the day."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import compress, count, islice, repeat
from operator import gt, sub
from statistics import median

from waitline.centre.tables.log import Log
from waitline.core.inputs.units import DAY, HOUR, UNITS

CLOSED_GAPS = 20  # times the usual gap: chance gives one so long once in 500 million


def ticks_per_second(log: Log) -> float | None:
    """Give the log's ticks in a second, if it has a unit."""
    return log.ticks_per_unit / UNITS[log.unit] if log.unit else None


def gaps_of(times: Sequence[float]) -> Iterator[float]:
    """Give the times between arrivals."""
    return map(sub, islice(times, 1, None), times)


def open_stretches(log: Log) -> list[range]:
    """Split the customers at each gap for which the centre must have been closed.

    That is a gap of an hour or more and twenty times the usual one, or the one that spans a
    part of the day, six hours or more, in which nobody ever came.
    """
    times, second = log.arrivals, ticks_per_second(log)
    step = max(1, len(times) // 20_000)
    sample = [gap for i in range(1, len(times), step) if (gap := times[i] - times[i - 1])]
    if not sample:
        return [range(len(times))]
    usual = median(sample) / math.log(2)
    if second:
        least = max(HOUR * second, CLOSED_GAPS * usual)
        night = _night(log, second)
        if night >= 6 * HOUR and len(times) >= 4:
            nights = sum(map(gt, gaps_of(times), repeat(night * second)))
            least = min(least, night * second) if len(times) >= 2 * (nights + 1) else least
    else:  # with no clock to go by, only a gap that dwarfs everything else
        short = [gap for gap in sample if gap <= 50 * usual]
        least = 100 * max(math.fsum(short) / len(short), math.fsum(log.services) / len(times))
    begins = [0, *compress(count(1), map(gt, gaps_of(times), repeat(least * (1 - 1e-9))))]
    return [range(a, b) for a, b in zip(begins, [*begins[1:], len(times)])]


def _night(log: Log, second: float) -> float:
    """Give the seconds of the longest part of the day in which nobody ever arrived."""
    if log.opening is None or log.arrivals[-1] < DAY / 2 * second:
        return 0.0
    times = sorted(
        {time / second % DAY for time in log.arrivals[:: max(1, len(log.arrivals) // 20_000)]}
    )
    return max(gaps_of([*times, times[0] + DAY])) - 1


def by_time_of_day(
    log: Log, stretches: list[range], step: float
) -> Iterator[tuple[int, range, float]]:
    """Cut the open stretches at every `step` seconds of the clock.

    Yield each piece's step, counted from the first midnight, its customers and its open seconds.
    """
    times, second, opening = log.arrivals, ticks_per_second(log) or 1.0, log.opening or 0.0
    for stretch in stretches:
        begins, ends = (times[row] / second + opening for row in (stretch[0], stretch[-1]))
        first, last = stretch.start, int((ends + 1e-6) // step)
        for slot in range(int((begins + 1e-6) // step), last + 1):
            edge = ((slot + 1) * step - opening - 1e-6) * second
            after = stretch.stop if slot == last else bisect_left(times, edge, first, stretch.stop)
            yield slot, range(first, after), min(ends, (slot + 1) * step) - max(begins, slot * step)
            first = after
