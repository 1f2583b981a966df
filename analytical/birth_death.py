"""The birth-death solver behind every exact formula for a station."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from operator import add

UNBOUNDED = 2**62
# The likeliest state weighs PEAK rather than 1, so that a state 1e-350 times as likely is
# still an ordinary float. Whatever is rarer cannot reach any measure a float can hold.
PEAK = 1e150
NEGLIGIBLE = 1e-200


def summed(terms: Iterable[float]) -> float:
    """Add positive terms. fsum is slow on so wide a range, and sum changed in Python 3.12."""
    return reduce(add, terms, 0.0)


def likeliest(ratio: Callable[[int], float], top: int) -> int:
    """Find the state of 0..top with the greatest probability."""
    low, high = 0, top
    while low < high:
        middle = (low + high) // 2
        if ratio(middle) > 1:
            low = middle + 1
        else:
            high = middle
    return low


def weigh(ratio: Callable[[int], float], top: int) -> tuple[range, list[float]]:
    """Give the states of 0..top that matter, with weights proportional to their probability.

    ratio(k) is p(k + 1) / p(k), the birth rate in k over the death rate in k + 1, and must
    not increase with k. Working outwards from the peak only ever shrinks a weight, so there
    is no overflow at any size or load, and no special case at load 1.
    """
    peak = likeliest(ratio, top)
    weights, weight = [PEAK], PEAK
    for state in reversed(range(peak)):
        weight /= ratio(state)
        if weight < NEGLIGIBLE:
            break
        weights.append(weight)
    first = peak + 1 - len(weights)
    weights.reverse()
    weight = PEAK
    for state in range(peak, top):
        weight *= ratio(state)
        if weight < NEGLIGIBLE:
            break
        weights.append(weight)
    return range(first, first + len(weights)), weights
