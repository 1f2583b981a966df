"""Cuts a forecast into the stretches for which the centre is open without a break."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, groupby, takewhile
from math import fsum
from typing import NamedTuple

from waitline.centre.tables.forecast import ForecastInterval
from waitline.centre.tables.open_hours import is_night
from waitline.core.inputs.units import DAY


class Stretch(NamedTuple):
    """Intervals that follow one another, with their places in the forecast."""

    name: int  # of its random streams
    places: list[int]
    intervals: list[ForecastInterval]
    running: bool = False  # it repeats; otherwise it starts empty

    def new_days(self) -> list[int]:
        """List the intervals that begin a day: the first, and in a longer stretch each midnight."""
        long = fsum(each.length for each in self.intervals) > DAY
        midnights = (i for i, each in enumerate(self.intervals) if long and not each.clock % DAY)
        return sorted({0, *midnights})

    def busier(self, factor: float) -> Stretch:
        """Give the same stretch with more calls."""
        return self._replace(intervals=[x._replace(calls=factor * x.calls) for x in self.intervals])


def never_closes(intervals: Sequence[ForecastInterval], days: int) -> bool:
    """Say whether a forecast covers whole periods of some days, with calls at both ends."""
    first, last = intervals[0], intervals[-1]
    whole = not round(last.clock + last.length - first.clock) % (days * DAY)
    return whole and bool(first.calls and last.calls)


def keeps_up(
    intervals: Sequence[ForecastInterval], staff: Sequence[int], patience: float | None
) -> bool:
    """Say whether the line would stay bounded, were some intervals to repeat."""
    spare = fsum(
        x * each.length - each.calls * each.mean_service for x, each in zip(staff, intervals)
    )
    return bool(patience) or spare > 0


def stretches_of(
    days: Sequence[Sequence[ForecastInterval]], running: bool, as_given: bool
) -> list[Stretch]:
    """Find the open stretches. If `running`, the end of the last leads into the first.

    Rows with no calls are closed time at the end of a stretch, and wherever the lack of those
    rows would show a closing. A roster, or a log's day, is taken `as_given`.
    """
    intervals = [each for day in days for each in day]
    edges = list(accumulate(map(len, days), initial=0))
    parts = [list(range(first, last)) for first, last in zip(edges, edges[1:])]

    def idle(place: int) -> bool:
        return not (as_given or intervals[place].calls)

    def closes(places: Sequence[int]) -> bool:
        if not places:
            return False
        clock = intervals[places[0]].clock
        return is_night(clock, clock + fsum(intervals[place].length for place in places))

    cut: list[list[int]] = []
    for part in parts:
        cut.append([])
        for quiet, run in ((quiet, list(run)) for quiet, run in groupby(part, idle)):
            follows_calls = bool(cut[-1])
            cut[-1] += run
            if quiet and follows_calls and closes(run) and run[-1] != part[-1]:
                cut.append([])
    joint = [*reversed(list(takewhile(idle, reversed(cut[-1])))), *takewhile(idle, cut[0])]
    if running and not closes(joint):
        if len(cut) == 1:
            return [Stretch(0, cut[0], intervals, running=True)]
        cut[0] = cut.pop() + cut[0]
    for places in cut:
        while places and idle(places[-1]):
            places.pop()
    return [
        Stretch(name, places, [intervals[place] for place in places])
        for name, places in enumerate(filter(None, cut))
    ]
