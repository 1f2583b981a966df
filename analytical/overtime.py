"""The work of a day that is done by those whose interval or shift has ended."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import fsum, inf
from operator import mul

from .day import Day
from .evolution import mixed
from .stage import Staff, Stage

# Staff that falls by more than its load leaves work for the fresh ones, and pays time and a half
# for its overtime. At plain time a sawtooth still gains, as its leavers are paid only while busy.
PREMIUM = 1.5


def between(stage: Stage, low: int, high: float) -> float:
    """Give the mean number of places above `low`, and up to `high`, that are taken at the end."""
    present = mixed(stage.end.present, stage.day.weights)
    taken = (max(0, min(number, high) - low) for number in count(present.first))
    return fsum(map(mul, present.values, taken))


def time_left(stage: Stage) -> float:
    """Give the mean time that a service under way at an interval's end has yet to run."""
    under_way = stage.end.under_way
    if busy := fsum(under_way.values()):
        return fsum(mean * number for mean, number in under_way.items()) / busy
    return stage.day.means[stage.index]


def overtime(day: Day, staff: Staff, relieved: Sequence[float] = ()) -> float:
    """Give the mean time worked after falls in staff, after closing and after changes of shift.

    `relieved` counts the channels that stay open after each interval, but change hands.
    """
    staff, times = tuple(staff), []
    for index, stage in enumerate(day.stages(staff)):
        closes = index + 1 == len(staff) and not day.running
        staying = 0 if closes else min(stage.servers, staff[(index + 1) % len(staff)])
        if staying < stage.servers:  # idle channels go first
            times.append(between(stage, staying, stage.servers) * time_left(stage))
        if staying and relieved:
            times.append(relieved[index] * between(stage, 0, staying) / staying * time_left(stage))
        if closes:
            giving_up = day.quit_rate and day.quit_rate * stage.carried(staff)
            times.append(max(0.0, between(stage, stage.servers, inf) - giving_up) * day.means[-1])
    return fsum(times)


def is_wasteful(before: Stage | None, staff: Staff) -> bool:
    """Say whether a channel that closes after an interval opens again too soon to repay that.

    It saves the time until then, and costs the overtime of whoever is busy on it. The lowest
    channel that closes is the likeliest to be busy and the first to open, so it decides.
    """
    if not before:
        return False
    day, size, first = before.day, len(staff), (before.index + 1) % len(staff)
    servers, saved = staff[first], 0.0
    relief = before.rate * day.means[before.index] - day.rates[first] * day.means[first]
    if_busy = time_left(before) * (PREMIUM if before.servers - servers > relief else 1.0)
    for place in range(first, first + size if day.running else size):
        if servers >= before.servers or saved >= if_busy:
            break
        if staff[place % size] > servers:
            return saved < if_busy * between(before, servers, servers + 1)
        saved += day.lengths[place % size]
    return False


def wasteful_gaps(day: Day, staff: Staff) -> list[int]:
    """List the intervals that send busy people home only to call in fresh ones."""
    if PREMIUM * max(day.means) <= min(day.lengths):
        return []  # known without solving the day
    stages = list(day.stages(staff))[: None if day.running else -1]
    return [(x.index + 1) % len(staff) for x in stages if is_wasteful(x, staff)]
