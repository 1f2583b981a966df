"""Draws a day and runs it: on the day's kernel, or with patience on the general loop."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from functools import cache
from math import fsum, sqrt

from ..day import Interval, IntervalSums, drawn_customers, simulate_day
from ..general import load_compiled
from ..randomness import stream
from ..variates import RandomTimes
from .backend import PLAIN, Backend
from .day_kernel import FIELDS


@cache
def compiled_for(service: str) -> Backend:
    """Compile what days with this service need, and try it out; or give the plain back end."""
    day = [Interval(9, 3, 1, 4), Interval(9, 1, 2, 1)], service, None, 1.0, 1, ""

    def agrees(backend: Backend) -> bool:
        return drawn_day(*day, backend) == drawn_day(*day)

    return load_compiled(True, agrees) or load_compiled(False, agrees) or PLAIN


def in_rows(sums: Iterable[IntervalSums]) -> array[float]:
    """Put each interval's sums in a row, as the kernel does."""
    return array("d", (getattr(each, name) for each in sums for name in FIELDS))


def drawn_day(
    intervals: Sequence[Interval],
    service: str,
    patience: float | None,
    within: float,
    seed: int,
    day: str,
    backend: Backend = PLAIN,
) -> array[float]:
    """Give a day's sums, in rows. The last interval must have a channel, to clear the line."""
    if patience:
        customers = drawn_customers(intervals, service, patience, seed, day)
        return in_rows(simulate_day(intervals, customers, True, within, seed, day))
    kernel, sums = backend.day_kernel, backend.filled(len(intervals) * len(FIELDS), 0.0)
    lengths, rates, means, staff = map(backend.block, zip(*intervals))
    calls = fsum(each.length * each.arrival_rate for each in intervals)
    room, count = int(calls + 4 * sqrt(calls)) + len(intervals) + 2, -1
    while count < 0:  # a rare day has more calls than there is room for
        times = backend.uniforms(stream(seed, f"day {day} arrivals"))(room)
        count, room = kernel.arrive_in_turn(times, lengths, rates, sums), 2 * room
    services = RandomTimes(stream(seed, f"day {day} service"), 1, service, backend).take(count)
    leavers = backend.block(PLAIN.uniforms(stream(seed, f"day {day} leavers"))(2 * len(intervals)))
    kernel.serve_in_turn(times, services, (lengths, means, staff), leavers, sums)
    kernel.add_up(times, services, within, sums)
    return array("d", sums if isinstance(sums, list) else bytes(sums))
