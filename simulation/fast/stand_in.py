"""Lets the `fast` engine run more models, where any customers of the right kind will do."""

from __future__ import annotations

from dataclasses import replace
from math import fsum

from ..randomness import shape_of
from ..station import Station, Stop, expected_work

ALSO_FAST = frozenset({"join", "lines", "each_channel", "unlimited"})
# What plain Python takes, in microseconds. Only the proportions matter.
DRAWING = {"constant": 0.0, "triangular": 0.17, "lognormal": 0.36, "normal": 0.4, "gamma": 0.75}
SIMPLE_DRAWING = 0.11
SERVING, COUNTING, CHOOSING = 0.18, 0.25, 0.2  # for a customer
STARTING, PER_CHANNEL = 70, 0.05  # for a run
EVENT_LOOP = 5  # times as long


class StandIn(Station):
    """A station whose runs on `fast` are distributed as its original's are on the event loop.

    A seed need not give the same customers, and no channel has measures of its own.
    """

    @property
    def features(self) -> frozenset[str]:
        """Name the features, but for those that the recursion imitates."""
        return super().features - ALSO_FAST


def stand_in(station: Station) -> Station:
    """Give the quickest station whose L, W and the like are distributed as this one's."""
    station = replace(station, observer_rate=None)
    exponential = all(shape_of(name).family == "exponential" for _, name in station.each_channel)
    at_random = station.lines in (None, "random") or station.servers == 1
    if station.features & ALSO_FAST and exponential and at_random:
        return StandIn(**vars(station))
    return station


def cost_of_run(station: Station, stop: Stop) -> float:
    """Estimate a run's microseconds. A clock would tell, but differently each time."""
    names = [station.arrivals, station.service] + ["exponential"] * bool(station.patience)
    drawing = fsum(DRAWING.get(shape_of(name).family, SIMPLE_DRAWING) for name in names)
    counted = station.capacity or station.pauses or station.join or not stop.includes_drain
    many = station.unlimited or station.servers > 20  # which makes the heaps deep
    choices = sum(map(bool, (station.join, station.lines, station.each_channel, many)))
    choices += 2 * (station.servers > 2000)
    choices += len(station.each_channel) // 4 + 2 * len(station.other_sources)
    each = drawing + SERVING + COUNTING * bool(counted) + CHOOSING * choices
    listed = station.servers if station.lines else 0
    cost = STARTING + PER_CHANNEL * listed + each * expected_work(station, stop)
    return EVENT_LOOP * cost if station.needs_events else cost
