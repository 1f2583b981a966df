"""How far the measures of one finite run stray: mean, variance and skew, from theory alone.

For an exponential station that starts empty, takes n arrivals and drains. Every measure is a
ratio Y / Z of two totals that the number present earns along the way. With theta the
steady-state ratio, U = Y - theta Z is a martingale plus a function of the last state, found
from the chain's Poisson equation. The martingale's jumps give the parts of the moments that
grow with n; the start and the drain give the constant parts of the mean and the variance.
What is left out dies away exponentially once n is many times `RunMoments.memory()`.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from math import fsum
from operator import mul
from typing import NamedTuple

from .birth_death import Chain, likeliest

RAREST = 1e-15  # states this much rarer than the likeliest are left out


class Moments(NamedTuple):
    """The first three cumulants of a measure over runs."""

    mean: float
    variance: float
    third: float


class Total(NamedTuple):
    """What each state earns per unit of time and per event."""

    time: list[float]
    arrival: list[float]
    service: list[float]
    quit: list[float]


def _dot(first: Iterable[float], second: Iterable[float]) -> float:
    """Sum the products of two sequences."""
    return fsum(map(mul, first, second))


class RunMoments:
    """A chain in which nobody balks, with time counted in arrivals."""

    def __init__(self, chain: Chain, most_states: int) -> None:
        """Lay out the states; raise OverflowError if more than `most_states` matter."""
        if min(chain.join) < 1:
            raise ValueError("the moments take every arrival that finds room to join")
        unit, servers, last = chain.sources[0][0], chain.servers, chain.top
        scaled = Chain(  # the same chain, at a speed at which its main source has rate 1
            [(rate / unit, level) for rate, level in chain.sources],
            chain.service_rate / unit,
            servers,
            patience=chain.patience and chain.patience * unit,
            population=chain.population,
        )

        def pace(k: int) -> float:  # of the arrivals, and so of this clock; it never quite stops
            return max(1e-9, scaled.birth(k))

        def death(k: int) -> float:
            return scaled.death(k) / pace(k)

        self.peak = top = likeliest(lambda k: 1 / death(k + 1), last)
        above = [1.0]
        while top != last and above[-1] > RAREST and top <= most_states:
            top += 1
            above.append(above[-1] / death(top))
        if top > most_states:
            raise OverflowError("too many states")
        below = list(accumulate(map(death, range(self.peak, 0, -1)), mul))
        weights = below[::-1] + above
        scale = fsum(weights)
        self.chance = [weight / scale for weight in weights]
        self.after_arrival = [0.0, *self.chance[:-1]]
        self.after_arrival[-1] += self.chance[-1]
        self.states = range(top + 1)
        self.none, self.each = [0.0] * (top + 1), [1.0] * (top + 1)
        paces = list(map(pace, self.states))
        self.death = [scaled.death(k) / paces[k] for k in self.states]
        self.rates = Total(
            self.each,
            self.each,
            [scaled.death(min(k, servers)) / paces[k] for k in self.states],
            [max(0, k - servers) * scaled.quit_rate / paces[k] for k in self.states],
        )
        self.ratios = self._ratios([1 / unit / each for each in paces], servers, chain.capacity)

    def _ratios(
        self, gaps: list[float], servers: int, capacity: int | None
    ) -> dict[str, tuple[Total, Total]]:
        """Write each measure as the two totals whose ratio it is."""
        none = self.none

        def timed(values: Iterable[float]) -> Total:
            return Total(list(map(mul, values, gaps)), none, none, none)

        def counted(values: Iterable[float]) -> Total:
            return Total(none, list(map(float, values)), none, none)

        clock, admitted = timed(self.each), counted(k != capacity for k in self.states)
        present, line = timed(self.states), timed(max(0, k - servers) for k in self.states)
        return {
            "Po": (timed(k == 0 for k in self.states), clock),
            "L": (present, clock),
            "W": (present, admitted),
            "Lq": (line, clock),
            "Wq": (line, admitted),
            "rho": (timed(min(1, k / servers) for k in self.states), clock),
            "Pwait": (counted(servers <= k != capacity for k in self.states), admitted),
            "throughput": (Total(none, none, self.each, none), clock),
            "Pblock": (counted(k == capacity for k in self.states), counted(self.each)),
            "Pabandon": (Total(none, none, none, self.each), admitted),
            "W-Wq": (timed(min(k, servers) for k in self.states), admitted),
        }

    def memory(self) -> float:
        """Give the arrivals it takes to forget the start: the climb, or the correlation time."""
        mean = _dot(self.chance, self.states)
        present = Total([k - mean for k in self.states], self.none, self.none, self.none)
        jumps, _ = self._jumps(present)
        correlation = self._covariance(jumps, jumps) / (2 * _variance(self.chance, present.time))
        climb = accumulate(self.death[: self.peak], lambda time, death: 1 + death * time)
        return max(1.0, correlation, fsum(climb))

    def scatter(self, key: str) -> float:
        """Give n times the variance of a measure in a very long run."""
        error, _, per_arrival = self._error(key)
        jumps, _ = self._jumps(error)
        return self._covariance(jumps, jumps) / per_arrival**2

    def moments(self, key: str, n: int) -> Moments:
        """Give the moments of a measure over runs of n arrivals."""
        error, theta, per_arrival = self._error(key)
        jumps, outlook = self._jumps(error)
        drain, drain_variance = self._drain(error)
        ending = [to_come - expected for to_come, expected in zip(drain, outlook)]
        bias = _dot(self.after_arrival, ending)

        squares = [[jump * jump for jump in part] for part in jumps]
        pace = Total(self._earning(Total(*squares)), self.none, self.none, self.none)
        pace_jumps, pace_outlook = self._jumps(pace)
        last, _ = self._jumps(Total(self.none, [*ending[1:], ending[-1]], self.none, self.none))
        variance = (
            n * _dot(self.chance, pace.time)
            + _dot(self.after_arrival, [a - b for a, b in zip(drain_variance, pace_outlook)])
            + _variance(self.after_arrival, ending)
            + 2 * self._covariance(jumps, last)
        )
        third = self._covariance(jumps, Total(*squares)) + 3 * self._covariance(jumps, pace_jumps)

        divisor = self.ratios[key][1]
        divisor_jumps, divisor_outlook = self._jumps(divisor)
        extra = [a - b for a, b in zip(self._drain(divisor)[0], divisor_outlook)]
        size = n * per_arrival + _dot(self.after_arrival, extra)
        shared = n * self._covariance(jumps, divisor_jumps) / size
        return Moments(
            theta + (bias - shared) / size,
            max(0.0, variance) / size**2,
            (n * third - 6 * variance * shared) / size**3,
        )

    def _error(self, key: str) -> tuple[Total, float, float]:
        """Give U = Y - theta Z for a measure, theta, and the mean of Z per arrival."""
        above, below = self.ratios[key]
        per_arrival = _dot(self.chance, self._earning(below))
        theta = _dot(self.chance, self._earning(above)) / per_arrival
        parts = ([y - theta * z for y, z in zip(*pair)] for pair in zip(above, below))
        return Total(*parts), theta, per_arrival

    def _earning(self, total: Total) -> list[float]:
        """Give the mean rate at which each state earns a total."""
        return [
            time + arrival + service * serves + quit * quits
            for time, arrival, service, quit, serves, quits in zip(*total, *self.rates[2:])
        ]

    def _jumps(self, total: Total) -> tuple[Total, list[float]]:
        """Give the jumps of a total's martingale, and each state's outlook relative to empty.

        The total is first centred by its mean per arrival. The outlook solves the Poisson
        equation, by recurrences run towards the peak because only that direction is stable.
        """
        earning = self._earning(total)
        mean = _dot(self.chance, earning)
        rise = self.none.copy()  # outlook[k + 1] - outlook[k]
        for k in range(self.peak):
            rise[k] = self.death[k] * rise[k - 1] - (earning[k] - mean)
        for k in range(self.states[-1], self.peak, -1):
            rise[k - 1] = (rise[k] + earning[k] - mean) / self.death[k]
        fall = [0.0, *rise[:-1]]
        jumps = Total(
            self.none,
            [earned - mean + step for earned, step in zip(total.arrival, rise)],
            [earned - step for earned, step in zip(total.service, fall)],
            [earned - step for earned, step in zip(total.quit, fall)],
        )
        return jumps, list(accumulate(fall))

    def _covariance(self, first: Total, second: Total) -> float:
        """Give the covariance per arrival of two martingales, from their jumps."""
        products = (list(map(mul, *pair)) for pair in zip(first, second))
        return _dot(self.chance, self._earning(Total(*products)))

    def _drain(self, total: Total) -> tuple[list[float], list[float]]:
        """Give the mean and variance of what is earned from each state with no more arrivals."""
        means, variances = [0.0], [0.0]
        for k in self.states[1:]:
            stay, served = total.time[k] / self.death[k], self.rates.service[k] / self.death[k]
            gain = total.service[k] - total.quit[k]
            means.append(means[-1] + stay + total.quit[k] + served * gain)
            variances.append(variances[-1] + stay**2 + served * (1 - served) * gain**2)
        return means, variances


def _variance(chances: list[float], values: list[float]) -> float:
    """Give the variance of values that occur with the given chances."""
    mean = _dot(chances, values)
    return _dot(chances, [(value - mean) ** 2 for value in values])
