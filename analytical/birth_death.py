"""The number present as a birth-death chain, and the solver behind every exact formula for it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from math import fsum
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


class Chain:
    """The rates at which the number present, k, rises and falls when all times are exponential.

    bounded.py gives its steady state, distributions.py its tails, from_empty.py its way there,
    and moments.py how far one run strays.
    """

    def __init__(
        self,
        sources: Sequence[tuple[float, int | None]],  # as (rate, the k at which it pauses)
        service_rate: float,
        servers: int,
        capacity: int | None = None,
        patience: float | None = None,
        population: int | None = None,  # each member who is not present arrives at the rate given
        join: Sequence[float] = (1.0,),  # the chance with 0, 1, 2... present; the last holds on
    ) -> None:
        """Remember the station."""
        self.sources, self.service_rate, self.servers = sources, service_rate, servers
        self.capacity, self.patience, self.population = capacity, patience, population
        self.join, self.quit_rate = join, 1 / patience if patience else 0.0
        self.top = min(capacity or UNBOUNDED, population or UNBOUNDED)  # the greatest k
        self.steady = fsum(rate for rate, level in sources if level is None)
        self.pausing = [(rate, level) for rate, level in sources if level is not None]

    def offered(self, k: int) -> float:
        """Give the rate at which customers come."""
        if self.population:
            return self.steady * (self.population - k)
        if self.pausing:
            return self.steady + fsum(rate for rate, level in self.pausing if k < level)
        return self.steady

    def joining(self, k: int) -> float:
        """Give the chance that one of them is willing to join, and finds room."""
        return 0.0 if k == self.capacity else self.join[min(k, len(self.join) - 1)]

    def birth(self, k: int) -> float:
        """Give the rate at which the number present rises from k."""
        return self.offered(k) * self.joining(k)

    def death(self, k: int) -> float:
        """Give the rate at which it falls from k."""
        if k <= self.servers:
            return k * self.service_rate
        return self.servers * self.service_rate + (k - self.servers) * self.quit_rate
