"""The statistics that the studies need and the standard library lacks."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache

from analytical.moments import Moments

Z95 = 1.959963984540054


def sample_moments(values: Sequence[float]) -> Moments:
    """Estimate the mean, variance and third cumulant from two or more values."""
    count = len(values)
    mean = math.fsum(values) / count
    variance = math.fsum((value - mean) ** 2 for value in values) / (count - 1)
    return Moments(mean, variance, math.fsum((value - mean) ** 3 for value in values) / count)


def sample_quantile(ordered: Sequence[float], share: float) -> float:
    """Give the value that a further draw falls below with chance `share`, on average."""
    position = min(max(share * (len(ordered) + 1) - 1, 0), len(ordered) - 1)
    below = min(int(position), len(ordered) - 2)
    return ordered[below] + (position - below) * (ordered[below + 1] - ordered[below])


def invert(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    """Find by bisection where a rising function reaches `target`."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < target else (low, middle)
    return high


@cache
def student_95(freedom: int) -> float:
    """Give the t for which Student's distribution has 95% between -t and t."""
    odd = freedom % 2

    def between(angle: float) -> float:  # the chance of |t| < sqrt(freedom) tan(angle)
        terms, term = [], math.cos(angle) if odd else 1.0
        for k in range(1 + odd, freedom, 2):
            terms.append(term)
            term *= math.cos(angle) ** 2 * k / (k + 1)
        series = math.sin(angle) * math.fsum(terms)
        return (angle + series) * 2 / math.pi if odd else series

    return math.sqrt(freedom) * math.tan(invert(between, 0.95, 0, math.pi / 2))


def skewed_quantile(moments: Moments, z: float) -> float:
    """Give the quantile at the normal score z of a shifted lognormal with these moments."""
    mean, variance, third = moments
    spread = math.sqrt(variance)
    skew = third / spread / variance if variance else 0.0
    if abs(skew) < 1e-6:
        return mean + z * spread
    cv = 2 * math.sinh(math.asinh(skew / 2) / 3)  # solves skew = cv^3 + 3 cv, keeping its sign
    sigma = math.copysign(math.sqrt(math.log1p(cv * cv)), cv)
    return mean + spread * math.expm1(sigma * z - sigma * sigma / 2) / cv


def gamma_quantile(mean: float, variance: float, z: float) -> float:
    """Give the quantile at the normal score z of a gamma distribution of modest shape."""
    shape = mean * mean / variance

    def below(x: float) -> float:
        total, term, k = 0.0, 1.0, 0
        while term > total * 1e-17:
            total, k = total + term, k + 1
            term *= x / (shape + k)
        return total * math.exp(shape * math.log(x) - x - math.lgamma(shape + 1))

    return variance / mean * invert(below, math.erfc(-z / math.sqrt(2)) / 2, 0, 4 * shape + 30)
