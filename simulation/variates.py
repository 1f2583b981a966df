"""Random times of any distribution, drawn in blocks."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain, repeat
from math import inf
from random import Random

from .fast.backend import PLAIN, Backend
from .fast.kernel import UNIFORMS_PER_DRAW
from .randomness import shape_of, stream


class Times:
    """Random times with mean 1/rate, handed out in blocks of any size."""

    def __init__(self, source: Random, rate: float, distribution: str, backend: Backend) -> None:
        """Start at the beginning of the stream `source`."""
        self.rate, self.shape, self.backend = float(rate), shape_of(distribution), backend
        self.uniforms = backend.uniforms(source)
        self.clock = 0.0  # the last instant drawn
        self.ahead = backend.block(())  # instants drawn that `until` has not given yet

    def take(self, count: int) -> list[float]:
        """Draw the next `count` times."""
        family, cv = self.shape
        if family == "constant":
            return self.backend.filled(count, 1 / self.rate)
        values = self.backend.block(())
        while len(values) < count:
            fresh = self.uniforms((count - len(values)) * UNIFORMS_PER_DRAW[family])
            made = getattr(self.backend.kernel, family)(fresh, self.rate, cv)
            values = self.backend.join(values, fresh[:made]) if len(values) else fresh[:made]
        return values

    def instants(self, count: int) -> list[float]:
        """Draw the next `count` intervals and give their running sum since time 0."""
        intervals = self.take(count)
        intervals[0] += self.clock
        instants = self.backend.running_sum(intervals)
        self.clock = float(instants[-1])
        return instants

    def until(self, time: float) -> list[float]:
        """Give the instants before `time` that were not given yet."""
        while self.clock < time:
            more = self.instants(int((time - self.clock) * self.rate) + 16)
            self.ahead = self.backend.join(self.ahead, more)
        cut = bisect_left(self.ahead, time)
        due, self.ahead = self.ahead[:cut], self.ahead[cut:]
        return due


def draws(
    rate: float, distribution: str = "exponential", *, seed: int = 1, purpose: str = "draws"
) -> Iterator[float]:
    """Yield random times with mean 1/rate without end. Each purpose has its own stream."""
    if not 0 < rate < inf:
        raise ValueError(f"the rate is {rate}; it must be finite and above 0")
    times = Times(stream(seed, purpose), rate, distribution, PLAIN)
    return chain.from_iterable(map(times.take, repeat(256)))
