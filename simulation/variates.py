"""Random times of any distribution, drawn in blocks."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, chain, repeat
from math import inf, isclose
from random import Random
from typing import NamedTuple

from .fast.backend import PLAIN, Backend
from .fast.kernel import UNIFORMS_PER_DRAW
from .randomness import normal_fit, shape_of, stream

SAME_TIME = 1e-11  # times this near, in proportion, differ by rounding or a change of unit alone


class Recipe(NamedTuple):
    """What the kernel needs in order to draw times."""

    family: str
    form: tuple[float, float, float] = (0.0, 0.0, 0.0)
    edges: tuple[float, ...] = ()  # the running sums of a table's chances,
    times: tuple[float, ...] = ()  # and its times


@lru_cache(maxsize=256)
def recipe_for(distribution: str, rate: float) -> Recipe:
    """Work out how to draw a distribution at mean 1/rate."""
    shape = shape_of(distribution)
    if shape.mean is None:
        return Recipe(
            shape.family, (1 / rate if shape.family == "constant" else shape.cv, 0.0, 0.0)
        )
    if shape.family == "normal":
        return Recipe("normal", (*normal_fit(shape.cv), 0.0))
    if not shape.points:
        first, second, third, *_ = (time / shape.mean for time in (*shape.parameters, 0.0))
        return Recipe(shape.family, (first, second, third))
    # At its own mean, a table's times are drawn exactly as they were written.
    divisor = 1 if isclose(shape.mean * rate, 1, rel_tol=SAME_TIME) else shape.mean * rate
    times = tuple(time / divisor for time, _ in shape.points)
    if len(times) == 1:
        return Recipe("constant", (times[0], 0.0, 0.0))
    edges = (*accumulate(chance for _, chance in shape.points[:-1]), inf)
    return Recipe("table", edges=edges, times=times)


class RandomTimes:
    """Random times with mean 1/rate, handed out in blocks of any size."""

    def __init__(self, source: Random, rate: float, distribution: str, backend: Backend) -> None:
        """Start at the beginning of the stream `source`."""
        self.rate, self.backend = float(rate), backend
        self.family, self.form, edges, times = recipe_for(distribution, self.rate)
        self.table = (backend.block(edges), backend.block(times)) if times else ()
        self.uniforms = backend.uniforms(source)
        self.clock = 0.0  # the last instant drawn
        self.ahead = backend.block(())  # instants drawn that `until` has not given yet

    def take(self, count: int) -> list[float]:
        """Draw the next `count` times."""
        family, backend = self.family, self.backend
        if family == "constant":
            return backend.filled(count, self.form[0])
        if family == "table":
            values = self.uniforms(count)
            backend.kernel.table(values, *self.table)
            return values
        values = self.uniforms(count * UNIFORMS_PER_DRAW[family])
        made = getattr(backend.kernel, family)(values, self.rate, self.form)
        values = values if made == len(values) else values[:made]
        return values if made == count else backend.join(values, self.take(count - made))

    def singly(self, size: int = 256) -> Iterator[float]:
        """Yield times without end, drawing so many at once."""
        return chain.from_iterable(map(self.take, repeat(size)))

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
    return RandomTimes(stream(seed, purpose), rate, distribution, PLAIN).singly()
