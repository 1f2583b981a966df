"""What a sample of runs says of its mean: its moments, and Student's t."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

from analytical.moments import Moments

from .tolerance import Z95, invert

__all__ = ["Z95", "sample_moments", "student_95"]


def sample_moments(values: Sequence[float]) -> Moments:
    """Estimate the mean, variance and third cumulant from two or more values."""
    count = len(values)
    mean = math.fsum(values) / count
    variance = math.fsum((value - mean) ** 2 for value in values) / (count - 1)
    return Moments(mean, variance, math.fsum((value - mean) ** 3 for value in values) / count)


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
