"""Turns a need into shifts, and then uses their surplus to do with fewer."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import fsum, inf

from waitline.centre.staff.search import at_channels, scheduled
from waitline.core.errors import InputError

from .shifts import Placement, Shift, cheapest_cover, placements_of
from .stretches import Stretch

ROUNDS = 4  # of covering afresh; later ones have not been seen to gain
MOST_REPAIRS = 30
Staff = Sequence[int]


class Roster:
    """The search for one stretch's shifts. A list of heads has a number for each placement."""

    def __init__(
        self,
        stretch: Stretch,
        shifts: Sequence[Shift],
        shrinkage: float | None,
        short: Callable[[Staff], Iterator[int]],
    ) -> None:
        """`short` yields the intervals in which some staff misses a target."""
        self.placements: list[Placement] = [
            each for shift in shifts for each in placements_of(stretch, shift)
        ]
        self.covered = {index for each in self.placements for index in each.works}
        self.intervals, self.shrinkage, self.short = stretch.intervals, shrinkage, short
        self.proved = True  # that each cover is the cheapest

    def hours(self, heads: Sequence[int]) -> float:
        """Give the paid hours."""
        return fsum(count * each.shift.paid for count, each in zip(heads, self.placements)) / 3600

    def on_shift(self, heads: Sequence[int]) -> list[int]:
        """Count the heads at work in each interval."""
        working = [0] * len(self.intervals)
        for count, each in zip(heads, self.placements):
            for index in each.works if count else ():
                working[index] += count
        return working

    def channels(self, heads: Sequence[int]) -> list[int]:
        """Count the channels that those heads keep open."""
        return [at_channels(count, self.shrinkage) for count in self.on_shift(heads)]

    def cover(self, need: Staff) -> list[int]:
        """Give the cheapest heads that keep so many channels open, where any shift can."""
        wanted = [scheduled(x, self.shrinkage) * (i in self.covered) for i, x in enumerate(need)]
        heads, proved = cheapest_cover(self.placements, wanted)
        self.proved &= proved
        return heads

    def meeting(self, need: Staff, dearest: float = inf) -> list[int] | None:
        """Cover a need, and raise it wherever a target is then missed, up to some paid hours."""
        need = list(need)
        for _ in range(MOST_REPAIRS):
            heads = self.cover(need)
            if self.hours(heads) >= dearest:
                break
            channels = self.channels(heads)
            if not (missed := list(self.short(channels))):
                return heads
            for index in missed:
                need[index] = channels[index] + 1
        return None

    def leanest(
        self,
        need: Staff,
        floors: Callable[[Staff], Staff] | None,
        progress: Callable[[float], None],
    ) -> list[int]:
        """Find heads that meet every target, and of which none can be dropped.

        A surplus shortens the line for the intervals after it. `floors` gives what each then
        needs, and covering that afresh can move shifts, where dropping can only remove them.
        """
        heads = self.meeting(need)
        if not heads:
            raise InputError("these shifts cannot meet the targets; offer a shorter one as well")
        least: Staff = [min(1, servers) for servers in need]
        for done in range(ROUNDS + 1 if floors else 0):
            progress(done / ROUNDS / 2)
            least = floors(self.channels(heads)) if floors else least
            better = self.meeting(least, self.hours(heads)) if done < ROUNDS else None
            if not better:
                break
            heads = better
        longest_first = sorted(range(len(heads)), key=lambda i: -self.placements[i].shift.paid)
        for done, column in enumerate(longest_first):
            progress((1 + done / len(heads)) / 2)
            while heads[column]:
                fewer = [count - (i == column) for i, count in enumerate(heads)]
                channels = self.channels(fewer)
                if any(map(int.__lt__, channels, least)) or any(True for _ in self.short(channels)):
                    break
                heads = fewer
        return heads
