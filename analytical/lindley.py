"""One channel whose gaps and services are whole multiples of one step. Valid for load < 1.

By Lindley's recursion, the next wait is max(0, wait + service - gap). Its steady state is the
highest point of a random walk, which is a sum of the rises from each record to the next.
Grassmann and Jain's iteration (1989) finds their distribution, quickly even near load 1.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from math import floor, fsum, isclose, lcm
from operator import mul

from .gaps import Points

FINEST = 2000  # steps in the longest time
MOST_PRODUCTS = 20_000_000  # about a second's work
SETTLED = 1e-15  # a change in a chance that is only rounding
RAREST = 1e-18  # a tail below this counts as 0
TIE = 1e-12  # numbers this close, relatively, differ only by rounding


class Lindley:
    """The steady-state wait. Raises OverflowError where the steps are too fine."""

    def __init__(self, gaps: Points, services: Points) -> None:
        """Solve for times given as (value, chance)."""
        self.step = _common_step([time for time, _ in (*gaps, *services)])
        self.services = [(round(time / self.step), chance) for time, chance in services]
        if len(gaps) * len(services) * 10 > MOST_PRODUCTS:  # each pair costs some ten products
            raise OverflowError("too many times")
        moves: dict[int, float] = defaultdict(float)
        for gap, often in gaps:
            for service, chance in self.services:
                moves[service - round(gap / self.step)] += often * chance
        self.rises = _rises(moves)
        self.waiting = fsum(self.rises)
        self.mean_steps = fsum(j * x for j, x in enumerate(self.rises, 1)) / (1 - self.waiting)
        self.wait = self.step * self.mean_steps

    @property
    def has_tails(self) -> bool:
        """Say whether the wait's distribution is short enough to list. It lasts some 40 means."""
        return 40 * self.mean_steps * (len(self.rises) + 10) <= MOST_PRODUCTS * self.waiting

    def wait_over(self, time: float) -> float:
        """Give the chance of being in line for longer than `time`."""
        return self._beyond(floor(time / self.step * (1 + TIE)))

    def stay_over(self, time: float) -> float:
        """Give the chance of being present for longer than `time`."""
        steps = floor(time / self.step * (1 + TIE))
        return min(1.0, fsum(x * self._beyond(steps - service) for service, x in self.services))

    def percentile(self, over: Callable[[float], float], share: float) -> float:
        """Give the least time that `share` of the customers are within."""
        low, high = 0, len(self._tail) + max(self.services)[0]
        while low < high:
            middle = (low + high) // 2
            enough = over(middle * self.step) <= 1 - share + TIE
            low, high = (low, middle) if enough else (middle + 1, high)
        return low * self.step

    def _beyond(self, steps: int) -> float:
        """Give the chance of waiting for more than so many steps."""
        return 1.0 if steps < 0 else self._tail[steps] if steps < len(self._tail) else 0.0

    @cached_property
    def _tail(self) -> list[float]:
        """Give that chance for 0, 1, 2... steps: a first rise, and then more than the rest."""
        size, backwards = len(self.rises), self.rises[::-1]
        tail = [1.0] * size
        while size and tail[-1] > RAREST:
            tail.append(fsum(map(mul, backwards, tail[-size:])))
        return tail[size:]


def _common_step(times: list[float]) -> float:
    """Give the longest step of which every time is a multiple."""
    longest = max(times)
    parts = [Fraction(time / longest).limit_denominator(FINEST) for time in times]
    steps = lcm(*(part.denominator for part in parts))
    if steps > FINEST or not all(
        isclose(x * longest, t, rel_tol=TIE) for x, t in zip(parts, times)
    ):
        raise OverflowError("the times have no common step")
    return longest / steps


def _rises(moves: dict[int, float]) -> list[float]:
    """Give the chance that the walk's next record is higher by 1, 2, 3... steps."""
    ups = [moves[j] for j in range(1, max(moves) + 1)]
    downs = [moves[-j] for j in range(1, 1 - min(moves))]
    rises, falls = ups.copy(), downs.copy()
    if not ups:
        return []
    for _ in range(MOST_PRODUCTS // ((len(ups) + 10) * (len(downs) + 10))):
        before = rises.copy()
        for j in reversed(range(len(falls))):
            falls[j] = downs[j] + fsum(map(mul, rises, falls[j + 1 : j + 1 + len(rises)]))
        falling = fsum(falls)
        for j in reversed(range(len(rises))):
            onward = fsum(map(mul, falls, rises[j + 1 : j + 1 + len(falls)]))
            rises[j] = (ups[j] + onward) / falling
        if max(abs(a - b) for a, b in zip(before, rises)) < SETTLED:
            return rises
    raise OverflowError("the iteration is too slow")
