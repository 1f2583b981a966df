"""The distributions of the number present, the wait and the stay, for exponential stations.

A customer who finds every channel busy, and would never give up, starts service after a time
whose density is proportional to exp(-M mu s) S(x). Here x = (1 - exp(-theta s)) / theta, which
is s when nobody gives up, and S(x) sums b(M + 1) ... b(M + j) x^j / j! over the j that it may
find ahead, b(k) being the arrival rate with k present. Every tail is an integral of that.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import accumulate
from math import ceil, exp, expm1, fsum, inf, log, sqrt

from .birth_death import UNBOUNDED, Chain, likeliest, summed, weigh
from .bounded import weigh_from_peak
from .quadrature import log_integral, peak_of

WIDE = 1000  # with fewer ahead, the terms of S(x) are few enough to add one by one


def listed(chances: list[float], most: int) -> tuple[list[float], list[float]]:
    """Give the chance of exactly k present, and of more than k, for k = 0..most."""
    chances = chances + [0.0] * (most + 2)
    at_least = list(accumulate(reversed(chances)))[::-1]
    return chances[: most + 1], [min(1.0, chance) for chance in at_least[1 : most + 2]]


def percentile_of(over: Callable[[float], float], share: float, typical: float) -> float:
    """Find the time at which a smooth tail, `over`, has fallen to 1 - share."""

    def excess(time: float) -> float:  # nearly a straight line, so false position is quick
        return log(max(1e-300, over(time)) / (1 - share))

    low, at_low, high = 0.0, excess(0.0), typical
    if at_low <= 1e-14:
        return 0.0
    while (at_high := excess(high)) > 0:
        low, at_low, high = high, at_high, 2 * high
    for _ in range(100):
        time = low + (high - low) * at_low / (at_low - at_high)
        if abs(at := excess(time)) < 1e-12 or high - low < 1e-12 * high:
            break
        if at > 0:
            low, at_low, at_high = time, at, at_high * max(0.5, 1 - at / at_low)
        else:
            high, at_high, at_low = time, at, at_low * max(0.5, 1 - at / at_high)
    return time


class Distributions:
    """A stable station, with its steady-state `measures`. Waits are those of admitted customers."""

    def __init__(
        self, chain: Chain, measures: dict[str, float], weights: list[float] | None = None
    ) -> None:
        """Take `weights` from 0 on where people balk. Tails need a `join` that never rises."""
        self.chain, self.measures, self.weights = chain, dict(measures), weights
        self.servers, self.quit_rate = chain.servers, chain.quit_rate
        self.steady = not (weights or chain.pausing) and chain.top == UNBOUNDED  # all births alike
        self.drain = chain.servers * chain.service_rate
        queueing = chain.offered(chain.servers) if chain.top > chain.servers else 0.0
        self.scale = 0.25 / (self.drain + self.quit_rate + queueing)

    def states(self, most: int) -> tuple[list[float], list[float]]:
        """Give the chance of exactly k present, and of more than k, for k = 0..most."""
        if self.steady and not self.quit_rate:  # M/M/c, whose line is geometric
            load, waiting = self.measures["rho"], self.measures["Pwait"]
            states, weights = weigh(lambda k: load * self.servers / (k + 1), self.servers - 1)
            scale = (1 - waiting) / summed(weights)
            tail = [waiting * load**j for j in range(max(0, most - self.servers + 1) + 1)]
            line = [chance * (1 - load) for chance in tail[:-1]] + tail[-1:]
        else:
            states, weights = self._weighed()
            scale, line = 1 / summed(weights), []
        chances = [0.0] * states[0] + [weight * scale for weight in weights]
        return listed(chances + [0.0] * (self.servers - len(chances)) + line, most)

    def wait_over(self, time: float) -> float:
        """Give the chance of being in line for longer than `time`."""
        if not self.measures["Pwait"]:
            return 0.0
        later = log_integral(self._height, time, inf, self._peak, self.scale) - self._whole
        return self.measures["Pwait"] * min(1.0, exp(later - self.quit_rate * time))

    def stay_over(self, time: float) -> float:
        """Give the chance of being present for longer than `time`: in line, or else in service."""
        waiting, speed = self.measures["Pwait"], self.chain.service_rate
        chance = self.wait_over(time) + (1 - waiting) * exp(-speed * time)
        if not (waiting and time):
            return chance

        def serving(start: float) -> float:  # held out until `start`, and is not done yet
            return self._height(start) - self.quit_rate * start - speed * (time - start)

        peak = peak_of(lambda start: serving(start) if start < time else -inf, self.scale)
        return min(
            1.0,
            chance + waiting * exp(log_integral(serving, 0, time, peak, self.scale) - self._whole),
        )

    def percentile(self, over: Callable[[float], float], share: float) -> float:
        """Give the time that `share` of the customers are within, by `wait_over` or the like."""
        return percentile_of(over, share, self.measures["W"])

    def _weighed(self) -> tuple[range, list[float]]:
        """Give the numbers present that matter, with their weights."""
        if self.weights:
            return range(len(self.weights)), self.weights
        return weigh_from_peak(self.chain)

    @cached_property
    def _peak(self) -> float:
        """Give the likeliest time to the start of service, for one who must wait."""
        return peak_of(self._height, self.scale)

    @cached_property
    def _whole(self) -> float:
        """Give the logarithm of the whole integral of the density."""
        return log_integral(self._height, 0, inf, self._peak, self.scale)

    @cached_property
    def _terms(self) -> tuple[list[float], list[float]]:
        """Give b(M + j) / j for each j from 1 that can occur, and the sums of their logarithms."""
        states, _ = self._weighed()
        found = range(self.servers + 1, min(states[-1] + 1, self.chain.top))
        ratios = [rate / (k - self.servers) for k in found if (rate := self.chain.birth(k))]
        return ratios, list(accumulate(map(log, ratios), initial=0.0))

    def _height(self, start: float) -> float:
        """Give the logarithm of the density, but for a constant."""
        if self.steady and not self.quit_rate:  # M mu - lambda, without the subtraction
            return -start * (
                self.measures["Pwait"] / self.measures["Wq"] if self.measures["Wq"] else self.drain
            )
        x = -expm1(-self.quit_rate * start) / self.quit_rate if self.quit_rate else start
        if self.steady or not x:
            return self.chain.birth(0) * x - self.drain * start
        ratios, logs = self._terms
        peak = likeliest(lambda j: ratios[j] * x, len(ratios))
        total = self._bell(peak, x) or self._term_by_term(peak, x)
        return logs[peak] + peak * log(x) + log(total) - self.drain * start

    def _bell(self, peak: int, x: float) -> float | None:
        """Sum S(x) over its greatest term from a few terms, if they form a wide and whole bell.

        Taking every (deviation / 2)-th term of a smooth bell errs by exp(-8 pi^2) of the sum.
        """
        ratios, logs = self._terms
        if self.chain.pausing or not WIDE < peak < len(ratios):
            return None
        stride = ceil(0.5 / sqrt(log(ratios[peak - 1] / ratios[peak])))
        picked = range(peak - 20 * stride, peak + 21 * stride, stride)
        if picked[0] < len(self.chain.join) or picked[-1] > len(ratios):
            return None
        return stride * fsum(exp(logs[j] - logs[peak] + (j - peak) * log(x)) for j in picked)

    def _term_by_term(self, peak: int, x: float) -> float:
        """Sum S(x) over its greatest term, working outwards from that."""
        ratios, total = self._terms[0], 1.0
        for side in (range(peak, len(ratios)), range(peak - 1, -1, -1)):
            term = 1.0
            for j in side:
                term *= ratios[j] * x if j >= peak else 1 / (ratios[j] * x)
                total += term
                if term < 1e-17:
                    break
        return total
