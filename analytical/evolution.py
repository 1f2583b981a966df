"""Follows the distribution of a birth-death chain forward in time.

Over a step h the distribution is multiplied by exp(Q h). That is replaced by a rational function
of order 15, which takes four tridiagonal solves however many events the step holds.
Uniformization needs a pass for each event, and a large centre has thousands in a half hour.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, repeat
from typing import NamedTuple

# exp(z) is nearly the sum of 2 Re(residue / (z - pole)): its (7, 8) Pade approximant.
POLES_AND_RESIDUES = (
    (10.169446006657514 + 1.6492017968222277j, 2612.6208468682107 - 13549.06014743892j),
    (9.40637121369074 + 4.969217287623294j, -3848.544415437437 + 5690.315433804313j),
    (7.738688146830548 + 8.370879306237983j, 1334.8647374600173 - 702.4310104980137j),
    (4.685494632821197 + 12.01057859981379j, -94.9411688907913 - 25.47666248176777j),
)
TOLERANCE = 4e-6  # between one step and two of half its length, which are 30,000 times closer
NEGLIGIBLE = 1e-12
Rate = Callable[[int], float]


class Chances(NamedTuple):
    """Values for the states from `first` on. Those of all the other states are negligible."""

    first: int
    values: list[float]

    def items(self) -> Iterator[tuple[int, float]]:
        """Give each state with its value."""
        return enumerate(self.values, self.first)

    def plus(self, other: Chances) -> Chances:
        """Add two of them."""
        first = min(self.first, other.first)
        last = max(each.first + len(each.values) for each in (self, other))
        pairs = zip(self.over(first, last), other.over(first, last))
        return Chances(first, [a + b for a, b in pairs])

    def distance(self, other: Chances) -> float:
        """Give the sum of the differences between two of them."""
        return sum(map(abs, self.plus(Chances(other.first, [-x for x in other.values])).values))

    def over(self, first: int, last: int) -> list[float]:
        """Give the values for a wider range of states, up to but not including `last`."""
        after = last - self.first - len(self.values)
        return [*repeat(0.0, self.first - first), *self.values, *repeat(0.0, after)]

    def trimmed(self) -> Chances:
        """Drop the negligible states at both ends."""
        kept = [index for index, value in enumerate(self.values) if value > NEGLIGIBLE / 10]
        return Chances(self.first + kept[0], self.values[kept[0] : kept[-1] + 1])


class Evolution:
    """A chain on its way. `now` is its distribution, and `steps` are those of its last advance."""

    def __init__(self, start: Chances, birth: float, death: Rate) -> None:
        """Begin with a step of some events."""
        self.now, self.birth, self.death = start, birth, death
        self.step = 20 / (birth + death(start.first + len(start.values)) or 1e-30)
        self.safe, self.margins = 0.0, [20, 20]  # a step that needs no check; states to spare
        self.steps: list[float] = []

    def advance(self, time: float) -> Chances:
        """Go on by a time, and give the time spent in each state meanwhile."""
        spent, self.steps = Chances(self.now.first, [0.0]), []
        while time > 0:
            step = min(time, self.step)
            first = max(0, self.now.first - self.margins[0])
            last = self.now.first + len(self.now.values) + self.margins[1]
            deaths = [0.0, *map(self.death, range(first + 1, last))]
            start, error = self.now.over(first, last), 0.0
            end, during = self._jump(start, deaths, step)
            if step > self.safe:  # make sure of it by going the same way in two steps
                middle, early = self._jump(start, deaths, step / 2)
                rough, (end, late) = end, self._jump(middle, deaths, step / 2)
                during = [a + b for a, b in zip(early, late)]
                error = sum(abs(a - b) for a, b in zip(rough, end))
            reached = [max(abs(end[i]), abs(during[i]) / step) > NEGLIGIBLE for i in (0, -1)]
            reached[0] &= first > 0
            if error > TOLERANCE:
                self.step = step / 3
            elif any(reached):  # the states taken were too few
                self.margins = [2 * x + 20 if hit else x for x, hit in zip(self.margins, reached)]
            else:
                self.now, spent = Chances(first, end).trimmed(), spent.plus(Chances(first, during))
                time, self.safe = time - step, max(self.safe, step / 2)
                self.steps.append(step)
                if step == self.step:
                    self.step *= min(4.0, 1.5 * (TOLERANCE / (error + 1e-30)) ** 0.07)
        return spent

    def _jump(
        self, start: list[float], deaths: list[float], step: float
    ) -> tuple[list[float], list[float]]:
        """Take one step, on states that turn back at both ends. Give the end and the time spent."""
        up = self.birth * step
        downs = [death * step for death in deaths]
        leaving = [up + down for down in downs[:-1]] + downs[-1:]
        end = during = [0.0] * len(start)
        for pole, residue in POLES_AND_RESIDUES:
            # Solve (pole - Q h) x = start: eliminate upwards, then substitute downwards.
            ratio = value = 0j
            ratios, values = [], []
            for chance, out, down in zip(start, leaving, chain(downs[1:], [0.0])):
                pivot = 1 / (pole + out - up * ratio)
                ratios.append(ratio := down * pivot)
                values.append(value := (chance + up * value) * pivot)
            x = 0j
            solved = [
                x := value + ratio * x for value, ratio in zip(reversed(values), reversed(ratios))
            ]
            weight, area = -2 * residue, -2 * step * residue / pole
            end = [total + (weight * y).real for total, y in zip(end, solved)]
            during = [total + (area * y).real for total, y in zip(during, solved)]
        return end[::-1], during[::-1]
