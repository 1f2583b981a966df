"""An exponential station whose arrivals join with a chance that is set by the number present.

It is still a birth-death chain, in the steady state and on the way there from empty.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import exp, fsum, log, sqrt

from .birth_death import UNBOUNDED, summed, weigh
from .bounded import birth_rate, measured
from .distributions import Distributions
from .evolution import EMPTY, Evolution, Rates, Solver

MOST_STATES = 500_000  # about a second's work
DEPTH = 70  # a state whose logarithm is this far below the peak's, 1e-30, adds nothing
MOST_STEPS = 3_000_000  # states times events followed from empty: about a second's work
MOST_SPREAD = 5000  # states in a line that is followed from empty, for the same reason


@dataclass(frozen=True)
class Chain:
    """The number present. A method raises OverflowError where the work would be too long."""

    sources: Sequence[tuple[float, int | None]]
    service_rate: float
    servers: int
    capacity: int | None = None
    patience: float | None = None
    population: int | None = None
    join: Sequence[float] = (1.0,)  # with 0, 1, 2... present; the last holds on

    @cached_property
    def offered(self) -> Callable[[int], float]:
        """Give the rate at which customers come, as a function of the number present."""
        return birth_rate(self.sources, self.population)

    def joining(self, k: int) -> float:
        """Give the chance that one of them is willing to join, and finds room."""
        return 0.0 if k == self.capacity else self.join[min(k, len(self.join) - 1)]

    def birth(self, k: int) -> float:
        """Give the rate at which the number present rises from k."""
        return self.offered(k) * self.joining(k)

    def death(self, k: int) -> float:
        """Give the rate at which it falls from k."""
        quitting = max(0, k - self.servers) / self.patience if self.patience else 0.0
        return min(k, self.servers) * self.service_rate + quitting

    def weights(self, start: Sequence[float] = (0.0,)) -> list[float]:
        """Weigh the states from 0 on, given the logarithms of the first weights.

        The chance of joining may rise again, so there can be several peaks, and none is sought.
        """
        logs, peak = list(start), max(start)
        while birth := self.birth(len(logs) - 1):
            ratio = birth / self.death(len(logs))
            if len(logs) > len(self.join) and ratio < 1 and logs[-1] < peak - DEPTH:
                break
            if len(logs) > MOST_STATES:
                raise OverflowError("too many states")
            logs.append(logs[-1] + log(ratio))
            peak = max(peak, logs[-1])
        return [exp(height - peak) for height in logs]

    def measures(self, weights: list[float], within: float | None) -> dict[str, float]:
        """Compute the measures. Those who balk count as turned away, and as not on time."""
        states, model = range(len(weights)), (self.service_rate, self.servers, None, self.patience)
        measures = measured(states, weights, self.birth, *model, within)
        coming = [self.offered(k) * weight for k, weight in enumerate(weights)]
        lost = summed(rate * (1 - self.joining(k)) for k, rate in enumerate(coming))
        measures["Pblock"] = lost / summed(coming)
        if within is not None:
            measures["service_level"] *= 1 - measures["Pblock"]
        return measures

    def from_empty(self, time: float, within: float | None) -> dict[str, float]:
        """Give the means over 0..time. Those who arrive in it are followed until they leave."""
        spent = self._time_spent(time)
        measures = self.measures(spent, within)
        finding = [self.birth(k) * each for k, each in enumerate(spent)]
        # Whoever joins j-th in line stays there for j / (M mu + j theta) on average.
        waits = (
            count * place / self.death(self.servers + place)
            for place, count in enumerate(finding[self.servers :], 1)
        )
        wait = measures["Wq"] = fsum(waits) / fsum(finding)
        gone = wait / self.patience if self.patience else 0.0
        measures["W"] = wait + (1 - gone) / self.service_rate
        return measures

    def _time_spent(self, time: float) -> list[float]:
        """Give the mean time spent with each number present."""
        rate = self.offered(0)
        arrivals = _most(rate * time)
        top = min(self.capacity or UNBOUNDED, self.population or UNBOUNDED, arrivals)
        pauses = any(level for _, level in self.sources)
        if top < arrivals or self.population or pauses or min(self.join) < 1:
            return self._uniformized(time, top)
        growth = max(0.0, rate - self.servers * self.service_rate) * time
        strays = min(self.servers, rate / self.service_rate) + growth + 12 * sqrt(rate * time)
        if min(arrivals, strays) > MOST_SPREAD and self._reach() > MOST_SPREAD:
            raise OverflowError("too many states")
        quit_rate = 1 / self.patience if self.patience else 0.0
        rates = Rates(rate, self.servers, self.service_rate, quit_rate)
        spent = Evolution(EMPTY, Solver()).advance(rates, time)
        return [0.0] * spent.first + [max(0.0, each) for each in spent.values]

    def _reach(self) -> int:
        """Count the states that matter in the long run. A start from empty needs no more."""
        if self.birth(MOST_SPREAD) >= self.death(MOST_SPREAD):
            return UNBOUNDED
        return len(self.weights())

    def _uniformized(self, time: float, top: int) -> list[float]:
        """Follow the chain tick by tick of a Poisson clock that outruns every state's events."""
        if top >= MOST_SPREAD or self.birth(top) < self.death(top):
            top = min(top, self._reach() - 1)
        if top >= MOST_SPREAD:
            raise OverflowError("too many states")
        births = [*map(self.birth, range(top)), 0.0]
        deaths = [*map(self.death, range(top + 1))]
        pace = max(births) + max(deaths)
        if (top + 10) * _most(pace * time) > MOST_STEPS:
            raise OverflowError("too many steps")
        ticks, weights = weigh(lambda k: pace * time / (k + 1), _most(pace * time))
        at_least = list(accumulate(reversed(weights)))[::-1]
        ups, downs = [0.0] + [x / pace for x in births], [x / pace for x in deaths[1:]] + [0.0]
        stays = [1 - (birth + death) / pace for birth, death in zip(births, deaths)]
        now, spent = [1.0] + [0.0] * top, [0.0] * (top + 1)
        for tick in range(1, ticks[-1] + 1):
            stay = at_least[max(0, tick - ticks[0])] / at_least[0] / pace
            spent = [total + stay * chance for total, chance in zip(spent, now)]
            flows = zip([0.0, *now], ups, now, stays, [*now[1:], 0.0], downs)
            now = [a * up + b * same + c * down for a, up, b, same, c, down in flows]
        return spent


def _most(mean: float) -> int:
    """Give a count that a Poisson count with this mean all but never exceeds."""
    return int(mean + 8 * sqrt(mean)) + 15


class ChainDistributions(Distributions):
    """A Chain's distributions. Those of the times need a chance of joining that never rises."""

    def __init__(self, chain: Chain, weights: list[float], measures: dict[str, float]) -> None:
        """Remember the chain and its weights."""
        model = chain.service_rate, chain.servers, chain.capacity, chain.patience
        super().__init__(chain.sources, *model, chain.population, measures)
        self.birth, self.steady, self.weights = chain.birth, False, weights

    def _weighed(self) -> tuple[range, list[float]]:
        """Give the numbers present that matter, with their weights."""
        return range(len(self.weights)), self.weights
