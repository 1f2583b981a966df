"""Integrates a function whose logarithm is concave, so that it has one peak and thin tails."""

from __future__ import annotations

from collections.abc import Callable
from math import exp, fsum, inf, log

# Gauss and Legendre's ten points on -1..1: the positive five, each with its weight.
POINTS = (
    (0.1488743389816312, 0.2955242247147529),
    (0.4333953941292472, 0.2692667193099963),
    (0.6794095682990244, 0.2190863625159820),
    (0.8650633666889845, 0.1494513491505806),
    (0.9739065285171717, 0.0666713443086881),
)
DEPTH = 36  # this far below its peak, the logarithm has nothing left to add


def peak_of(height: Callable[[float], float], scale: float) -> float:
    """Find about where a concave function of 0..inf is greatest. `scale` is its finest detail."""
    low, high = 0.0, scale
    while height(2 * high) > height(high):
        high *= 2
    high *= 2
    while high - low > max(scale, 1e-9 * high):
        left, right = low + (high - low) / 3, high - (high - low) / 3
        low, high = (left, high) if height(left) < height(right) else (low, right)
    return low


def log_integral(
    height: Callable[[float], float], low: float, high: float, peak: float, scale: float
) -> float:
    """Give the logarithm of the integral of exp(height) from low to high, working outwards."""
    peak = min(max(peak, low), high)
    top, parts = height(peak), []
    for end, sign in ((high, 1), (low, -1)):
        here, level, step = peak, top, max(scale, 1e-13 * peak)
        while here != end and level > top - DEPTH:
            there = end if abs(end - here) <= step else here + sign * step
            if abs(height(there) - level) > 6 and step > 1e-13 * max(here, scale):
                step /= 2
                continue
            middle, half = (here + there) / 2, abs(there - here) / 2
            parts += [
                half * weight * exp(min(700.0, height(middle + side * half * x) - top))
                for x, weight in POINTS
                for side in (-1, 1)
            ]
            here, level, step = there, height(there), 2 * step
    return top + log(total) if (total := fsum(parts)) else -inf
