"""Follows the distribution of the number present forward in time, in steps that suit it."""

from __future__ import annotations

import warnings
from array import array
from collections.abc import Callable, Sequence
from functools import cache, partial
from math import fsum, inf, log, sqrt
from operator import add, sub
from typing import NamedTuple

from . import stepping
from .stepping import POLES_AND_RESIDUES, step_on

__all__ = ["POLES_AND_RESIDUES", "ChainRates", "Chances", "Evolution", "Solver", "compiled_step"]

Step = Callable[..., tuple[list[float], list[float], float]]
EDGE = 30  # the states taken were too few if one at an end has so many times a negligible chance
CALM = 1.2  # the distance by which a bell moves when it shifts by 1.7 deviations
LONG = 4  # so many mean stays make a step long enough to want one more


class ChainRates(NamedTuple):
    """What moves the number present."""

    birth: float
    servers: int
    speed: float  # of one channel
    quit_rate: float  # of one customer in line


class Solver(NamedTuple):
    """How closely a chain is followed, and by which version of the step."""

    tolerance: float = 4e-6  # between one step and two of half its length, which are far closer
    negligible: float = 1e-13  # a state with a lower chance is dropped
    step: Step = step_on
    calm_steps: int = 0  # so many need no check, if the distribution stays about where it was


class Chances(NamedTuple):
    """Values for the states from `first` on. Those of all the other states are negligible."""

    first: int
    values: array[float]

    @property
    def last(self) -> int:
        """Give the first state beyond them."""
        return self.first + len(self.values)

    def over(self, first: int, last: int) -> array[float]:
        """Give the values for a wider range of states, up to but not including `last`."""
        zero = array("d", [0.0])
        return zero * (self.first - first) + self.values + zero * (last - self.last)

    def plus(self, other: Chances) -> Chances:
        """Add two of them."""
        ends = min(self.first, other.first), max(self.last, other.last)
        return Chances(ends[0], array("d", list(map(add, self.over(*ends), other.over(*ends)))))

    def times(self, factor: float) -> Chances:
        """Multiply by a number."""
        return Chances(self.first, array("d", [value * factor for value in self.values]))

    def distance(self, other: Chances) -> float:
        """Give the sum of the differences between two of them."""
        ends = min(self.first, other.first), max(self.last, other.last)
        return fsum(map(abs, map(sub, self.over(*ends), other.over(*ends))))

    def split(self, state: int) -> tuple[float, array[float]]:
        """Give the sum of the values below a state, and the values from that state on."""
        below = max(0, state - self.first)
        above = array("d", [0.0]) * (self.first - state) + self.values[below:]
        return fsum(self.values[:below]), above


EMPTY = Chances(0, array("d", [1.0]))


def mixed(parts: Sequence[Chances], weights: Sequence[float]) -> Chances:
    """Give the mean of some distributions, by weights that add up to 1."""
    if len(parts) == 1:
        return parts[0]
    first = min(part.first for part in parts)
    total = [0.0] * (max(part.last for part in parts) - first)
    for part, weight in zip(parts, weights):
        own = slice(part.first - first, part.last - first)
        total[own] = [so_far + weight * value for so_far, value in zip(total[own], part.values)]
    return Chances(first, array("d", total))


class Evolution:
    """A chain on its way. `now` is its distribution."""

    def __init__(self, start: Chances, solver: Solver) -> None:
        """Begin by trying any time in one step."""
        self.now, self.solver = start, solver
        self.step, self.safe = inf, 0.0  # the next to try, and one that needs no check

    def advance(self, rates: ChainRates, time: float) -> Chances:
        """Go on by a time, and give the time spent in each state meanwhile."""
        tolerance, negligible = self.solver[:2]
        spent, spare = None, 8
        while time > 0:
            step = time if time < 1.2 * self.step else self.step
            first, last = self._reach(rates, step)
            first, last = max(0, first - spare), last + spare
            start = self.now.over(first, last)
            end, during, error = self._try(start, first, rates, step)
            edges = (0, -1) if first else (-1,)
            if error > tolerance:
                self.step = step / 3
            elif any(max(end[i], during[i] / step) > EDGE * negligible for i in edges):
                spare = 2 * spare + len(start) // 4
            else:
                self.now, more = (
                    _trimmed(first, end, negligible),
                    Chances(first, array("d", during)),
                )
                spent, time = spent.plus(more) if spent else more, time - step
                self.safe = max(self.safe, step / 2)
                if step >= self.step:
                    self.step = step * min(4.0, 1.5 * (tolerance / (error + 1e-30)) ** 0.07)
        return spent or self.now.times(0.0)

    def _try(
        self, start: array[float], first: int, rates: ChainRates, time: float
    ) -> tuple[list[float], list[float], float]:
        """Take one step, as `step_on` does. Only a distribution on the move is hard to follow."""
        step = partial(self.solver.step, start, first, tuple(rates), time)
        if self.solver.calm_steps and time > self.safe:
            long = time * (rates.speed + rates.quit_rate) > LONG
            found = step(self.solver.calm_steps + long, False)
            if fsum(map(abs, map(sub, start, found[0]))) < CALM:
                return found
        return step(1 + (time > self.safe), time > 2.001 * self.safe)

    def _reach(self, rates: ChainRates, step: float) -> tuple[int, int]:
        """Estimate the range of the states that will matter during a step."""
        birth, servers, speed, quit_rate = rates
        depth, low, high = -log(self.solver.negligible), self.now.first, self.now.last

        def deviations(mean: float) -> float:  # of a Poisson count, as far as is not negligible
            return sqrt(2 * depth * mean)

        load, drain = birth / speed if speed else inf, servers * speed
        busy, falls = min(load, servers), (drain + max(0, low - servers) * quit_rate) * step
        bottom = max(
            busy - deviations(busy), low - max(0.0, falls - birth * step) - deviations(falls)
        )
        top = load + deviations(load) + depth / 2
        if top > servers:  # a line forms
            top = max(high, servers) + max(0.0, birth - drain) * step + deviations(birth * step)
            if birth < drain:
                top = min(top, servers + depth / log(drain / birth) if birth else 0)
            if quit_rate:
                line = max(0.0, birth - drain) / quit_rate + deviations(birth / quit_rate)
                top = min(top, servers + line + depth / 2)
        top = min(top, high + birth * step + deviations(birth * step) + depth / 2)
        return min(low, int(bottom)), max(high, int(top))


def _trimmed(first: int, values: list[float], negligible: float) -> Chances:
    """Drop the negligible states at both ends."""
    low, high = 0, len(values)
    while values[low] < negligible:
        low += 1
    while values[high - 1] < negligible:
        high -= 1
    return Chances(first + low, array("d", values[low:high]))


@cache
def compiled_step() -> Step:
    """Compile the step with numba and try it out. Whatever goes wrong, the plain one will do."""
    trial = array("d", [0.5, 0.5, 0.0, 0.0]), 0, (1.0, 2, 1.0, 0.5), 1.0, 2, True
    for on_disk in (True, False):  # the cache may be damaged, or have no folder
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                import numba.extending

                for helper in (stepping.jump, stepping.factorise, stepping.solve):
                    numba.extending.register_jitable(helper)
                step: Step = numba.njit(cache=on_disk)(step_on)
                if step(*trial) == step_on(*trial):
                    return step
        except Exception:
            continue
    return step_on
