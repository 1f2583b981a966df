"""Runs the first customers of a run again, to gather what a picture of it needs."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from simulation import Station, Stop
from simulation.customers import Customer, Feed
from simulation.fast.backend import PLAIN
from simulation.ticks import in_ticks
from simulation.variants import loop_for
from simulation.watching import WatchingTally, tail
from waitline.core.judging.warmup import settling
from waitline.core.theory import theory_of
from waitline.core.theory.formulas import solved

WATCHED = 200_000  # customers at most, after the warm-up
POINTS = 3000  # of the path of the number present, at most
Curve = list[tuple[float, float]]


class History(NamedTuple):
    """A run's course and its distributions, with the exact ones where there are any."""

    customers: int  # how many of the run's were watched
    path: Curve  # time, and the number present
    running: Curve  # customers so far, and their mean wait
    shares: list[float]  # of the time, for each number present
    exact_shares: list[float]
    tail: Curve  # a time, and the share who wait longer
    exact_tail: Curve


class _Recorder(WatchingTally):
    """A tally that keeps the path of the number present, and the mean wait so far."""

    def __init__(self, feed: Feed, shown: int) -> None:
        """Keep the path for the first `shown` customers."""
        super().__init__(feed)
        self.path: Curve = [(0.0, 0)]
        self.running: Curve = []
        self.shown = shown

    def arrival(self, customer: Customer, now: float) -> bool:
        """Note the number present."""
        admitted = super().arrival(customer, now)
        self.shown -= 1
        if admitted:  # those who come after closing would only stretch the picture
            self._note(now)
        return admitted

    def departure(self, customer: Customer, start: float, now: float) -> None:
        """Note the number present, and now and then the mean wait."""
        super().departure(customer, start, now)
        self._note(now)
        done = self.served + self.abandoned
        if done > (1.01 * self.running[-1][0] if self.running else 0):
            self.running.append((done, self.wait / done))

    def abandonment(self, customer: Customer, now: float) -> None:
        """Note the number present."""
        super().abandonment(customer, now)
        self._note(now)

    def _note(self, now: float) -> None:
        """Add to the path."""
        if self.shown > 0:
            self.path.append((now, self.present))


def history_of(
    station: Station,
    n: int,
    warmup: int,
    seed: int,
    time: float | None = None,
    warmup_time: float = 0.0,
) -> History:
    """Watch a run of n arrivals, or of a `time` that has about n. A seed brings the same ones."""
    timed = time and n <= WATCHED
    warmup = min(int(n * warmup_time / time) if time else warmup, WATCHED)
    n, theory = min(n, warmup + WATCHED), theory_of(station.bare())
    room = 2 * n + 20 if timed else n  # a timed run may have more than its usual number
    states = min(room, station.capacity or room, station.population or room)
    watched = replace(station.bare(), states=states)
    stop = Stop(time=time, warmup_time=warmup_time) if timed else Stop(n, warmup=warmup)
    watched, stop, _ = in_ticks(watched, stop)
    feed = Feed(watched, stop, seed, 0, PLAIN)  # a stretch is too slight to see in a picture
    tally = _Recorder(feed, int(min(room, max(1000 if timed else 150, 20 * settling(station)))))
    loop_for(feed, feed.blocks(), tally=tally).run()
    total = sum(tally.time_with) or 1.0
    shares = [time / total for time in tally.time_with]
    visible = 1e-4 * max(shares)
    most = max((k for k, share in enumerate(shares) if share > visible), default=0)
    exact, waits = solved(station), tail(tally.waits.bins)
    exact_shares, exact_tail = [], []
    if theory.exact and exact.states:
        exact_shares = exact.states(most + 1)[0]
        waiting = theory.measures.get("Pwait")
        if exact.times and waiting and len(station.priorities) < 2:  # classes reshape the tail
            longest = (waits[-1][0] if waits else 0) or 5 * theory.measures["Wq"] / waiting
            times = (longest * i / 40 for i in range(41))
            exact_tail = [(time, exact.times.wait_over(time)) for time in times]
    path = tally.path[:: len(tally.path) // POINTS + 1]
    customers = tally.arrivals if timed else n - warmup
    return History(
        customers, path, tally.running, shares[: most + 2], exact_shares, waits, exact_tail
    )
