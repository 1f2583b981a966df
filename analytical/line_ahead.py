"""What becomes of those in line while the staff changes.

Only a customer's place matters. It moves up when a service ends or someone ahead gives up, and
by d places when d channels are added. When staff falls, the leavers take their own customers
with them, so the line only moves more slowly.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate, count
from math import fsum, inf, sqrt
from operator import mul
from typing import NamedTuple

from .birth_death import summed, weigh
from .evolution import ChainRates, Chances, Evolution, Solver


class Leg(NamedTuple):
    """A stretch of time with steady staff, and the channels that were added as it began."""

    length: float  # the last one of a day that closes has no end
    drain: float  # M mu
    added: int


def window_of(legs: Iterable[Leg], within: float) -> tuple[Leg, ...]:
    """Cut some legs off after a time."""
    window = []
    for length, drain, added in legs:
        window.append(Leg(min(length, within), drain, added))
        within -= length
        if within < 0:
            break
    return tuple(window)


def started_within(places: int, window: tuple[Leg, ...], quit_rate: float) -> array[float]:
    """Give the chance of starting service within a window, for the first in line, the second...

    The list covers so many places, or stops where the chance is negligible.
    """
    moves = fsum(leg.length * leg.drain for leg in window)
    added = sum(leg.added for leg in window)
    if not quit_rate:  # the moves are then one Poisson count
        return array("d", [1.0]) * added + _at_least(moves)
    moves += quit_rate * places * fsum(leg.length for leg in window)
    places = min(places, int(moves + 8 * sqrt(moves)) + 15 + added)
    return _impatient(places + 16 - places % 16, window, quit_rate)  # rounded, to be used again


@lru_cache(maxsize=512)
def _at_least(mean: float) -> array[float]:
    """Give the chances of at least 1, 2, 3... events."""
    return array("d", accumulate(reversed(_poisson(mean))))[-2::-1]


@lru_cache(maxsize=512)
def _impatient(places: int, window: tuple[Leg, ...], quit_rate: float) -> array[float]:
    """Work back from the window's end, by uniformization."""
    chances = [0.0] * places
    for length, drain, added in reversed(window):
        rate = drain + places * quit_rate
        moves = [(drain + ahead * quit_rate) / rate for ahead in range(places + 1)]
        stays = [1 - move for move in moves[1:]]  # a customer's own giving up is one more way to go
        total = [0.0] * places
        for weight in _poisson(rate * length):
            if weight:
                total = [so_far + weight * chance for so_far, chance in zip(total, chances)]
            rows = zip(chances, stays, [1.0, *chances], moves)
            chances = [own * stay + ahead * move for own, stay, ahead, move in rows]
        chances = ([1.0] * added + total)[:places]
    return array("d", chances)


def waiting_to_come(
    present: Chances, servers: int, legs: Iterable[Leg], quit_rate: float, solver: Solver
) -> float:
    """Give the time that those in line have yet to spend there, all together."""
    total = 0.0
    for length, drain, added in legs:
        none, sizes = present.split(servers + added + 1)  # of a line of 1, 2, 3...
        if not sizes:
            break
        present, servers = Chances(0, array("d", [none]) + sizes), 0
        moves = drain * length
        left = fsum(sizes[max(0, int(moves - 3 * sqrt(moves))) :]) if moves < inf else 0.0
        if length == inf or (drain and left < 100 * solver.negligible):  # it sees them all out
            waits = (j / (drain + j * quit_rate) for j in count(1))
            return total + fsum(map(mul, sizes, accumulate(waits)))
        line = Evolution(present, solver)
        spent = line.advance(ChainRates(0.0, 1, drain + quit_rate, quit_rate), length)
        total, present = total + fsum(map(mul, spent.values, count(spent.first))), line.now
    return total


def _poisson(mean: float) -> list[float]:
    """Give the chances of 0, 1, 2, ... events, as far as they matter."""
    counts, weights = weigh(lambda k: mean / (k + 1), int(mean + 7 * sqrt(mean)) + 12)
    total = summed(weights)
    return [0.0] * counts[0] + [
        weight / total if weight > 1e-16 * total else 0.0 for weight in weights
    ]
