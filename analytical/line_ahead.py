"""What becomes of those in line while the staff changes.

Only a customer's place matters. It moves up when a service ends or someone ahead gives up, and
by d places when d channels are added. When staff falls, the leavers take their own customers
with them, so the line only moves more slowly. `places[j]` is the weight of those (j + 1)-th.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from math import fsum, inf, sqrt
from operator import mul
from typing import NamedTuple

from .birth_death import summed, weigh


class Leg(NamedTuple):
    """A stretch of time with steady staff, and the channels that were added as it began."""

    length: float  # the last one has no end
    drain: float  # M mu
    added: int


def started_within(
    places: list[float], legs: Iterable[Leg], quit_rate: float, within: float
) -> float:
    """Give the weight of those who start service within a time."""
    window = []
    for leg in legs:
        window.append(leg._replace(length=min(leg.length, within)))
        within -= leg.length
        if within < 0:
            break
    moves = fsum(leg.length * leg.drain for leg in window)
    added = sum(leg.added for leg in window)
    if not quit_rate:  # the moves are then one Poisson count
        at_least = list(accumulate(reversed(_poisson(moves))))[::-1]
        return fsum(places[:added]) + fsum(map(mul, places[added:], at_least[1:]))
    moves += quit_rate * len(places) * fsum(leg.length for leg in window)
    places, started = places[: added + int(moves + 8 * sqrt(moves)) + 15], 0.0
    for leg in window:
        served, later = _move_up(places[leg.added :], leg, quit_rate)
        started, places = started + fsum(places[: leg.added]) + served, later
    return started


def waiting_to_come(places: list[float], legs: Iterable[Leg], quit_rate: float) -> float:
    """Give the weighted time that those in line have yet to spend there."""
    total = 0.0
    for leg in legs:
        places = places[leg.added :]
        while places and places[-1] < 1e-13:
            places.pop()
        if not places:
            break
        if not (leg.drain or quit_rate):
            total += leg.length * fsum(places)
            continue
        waits = [j / (leg.drain + j * quit_rate) for j in range(1, len(places) + 1)]  # for good
        total += fsum(map(mul, places, waits))
        if leg.length == inf or leg.drain * leg.length > len(places) + 8 * sqrt(len(places)) + 30:
            break
        places = _move_up(places, leg, quit_rate)[1]
        total -= fsum(map(mul, places, waits))
    return total


def _move_up(places: list[float], leg: Leg, quit_rate: float) -> tuple[float, list[float]]:
    """Give the weight served during a leg, and the places of those left, by uniformization."""
    rate = leg.drain + len(places) * quit_rate
    if not (places and rate):
        return 0.0, places
    moves = [(leg.drain + j * quit_rate) / rate for j in range(len(places) + 1)]
    stays = [1 - move for move in moves[1:]]  # a customer's own giving up is one more way to go
    served = so_far = 0.0
    later = [0.0] * len(places)
    for chance in _poisson(rate * leg.length):
        if chance:
            served += chance * so_far
            later = [total + chance * weight for total, weight in zip(later, places)]
        so_far += places[0] * moves[0]
        behind = [*places[1:], 0.0]
        places = [a * stay + b * move for a, stay, b, move in zip(places, stays, behind, moves[1:])]
    return served, later


def _poisson(mean: float) -> list[float]:
    """Give the chances of 0, 1, 2, ... events, as far as they matter."""
    counts, weights = weigh(lambda k: mean / (k + 1), int(mean + 8 * sqrt(mean)) + 15)
    total = summed(weights)
    return [0.0] * counts[0] + [
        weight / total if weight > 1e-16 * total else 0.0 for weight in weights
    ]
