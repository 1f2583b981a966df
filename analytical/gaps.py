"""The gaps between arrivals, as G/M/c needs them: the mean of exp(-s gap), to many digits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from math import exp, expm1, fsum, log1p, sqrt

from .quadrature import POINTS

Points = Sequence[tuple[float, float]]  # (value, weight)
LONGEST = 10_000  # in mean services. No service outlasts such a gap, so longer ones are alike
STEP, REACH = 0.125, 12  # in standard deviations: the trapezoid rule is then good to 1e-13
PANELS, HALVINGS = 8, 16  # of a density's range; the halvings follow exp(-s gap) at a light load
NORMAL_DEPTH = 72  # twice the fall in the density's logarithm beyond which it adds nothing


class Gaps:
    """Gaps that take each of some values, scaled to a `mean` that is counted in mean services."""

    def __init__(self, points: Points, mean: float) -> None:
        """Scale the values, and make the weights add up to 1."""
        total = fsum(weight for _, weight in points)
        scale = mean * total / fsum(value * weight for value, weight in points)
        self.points = [(min(LONGEST, x * scale), weight / total) for x, weight in points if weight]

    def ended(self, rate: float) -> float:
        """Give the chance that an exponential time with this rate ends within a gap."""
        return fsum(-weight * expm1(-rate * x) for x, weight in self.points)

    def outlasted(self, rate: Decimal, count: int = 1) -> list[Decimal]:
        """Give the chance that it does not, for 1, 2... `count` times the rate."""
        factors = [(-rate * Decimal(x)).exp() for x, _ in self.points]
        terms = [Decimal(weight) for _, weight in self.points]
        total, chances = sum(terms, Decimal(0)), []
        for _ in range(count):
            terms = [term * factor for term, factor in zip(terms, factors)]
            chances.append(sum(terms, Decimal(0)) / total)
        return chances


class GammaGaps(Gaps):
    """Gamma gaps, for which both chances have a closed form."""

    def __init__(self, cv: float, mean: float) -> None:
        """Find the shape and the scale."""
        self.shape, self.scale = 1 / (cv * cv), mean * cv * cv

    def ended(self, rate: float) -> float:
        """Give the chance that an exponential time with this rate ends within a gap."""
        return -expm1(-self.shape * log1p(rate * self.scale))

    def outlasted(self, rate: Decimal, count: int = 1) -> list[Decimal]:
        """Give the chance that it does not, for 1, 2... `count` times the rate."""
        step, power = rate * Decimal(self.scale), Decimal(-self.shape)
        return [(1 + k * step) ** power for k in range(1, count + 1)]


def lognormal_points(cv: float) -> Points:
    """Give points that stand for a lognormal distribution in any smooth integral."""
    spread, count = sqrt(log1p(cv * cv)), int(REACH / STEP)
    normal = (k * STEP for k in range(-count, count + 1))
    return [(exp(spread * z), exp(-z * z / 2)) for z in normal]


def density_points(density: Callable[[float], float], *corners: float) -> Points:
    """Give such points for a density that is smooth between its corners, and 0 outside them."""
    low, width = corners[0], (corners[-1] - corners[0]) / PANELS
    even = (low + k * width for k in range(PANELS))
    edges = sorted({*corners, *even, *(low + width / 2**k for k in range(1, HALVINGS))})
    points = []
    for left, right in zip(edges, edges[1:]):
        middle, half = (left + right) / 2, (right - left) / 2
        for x, weight in POINTS:
            points += [
                (t, half * weight * density(t)) for t in (middle - half * x, middle + half * x)
            ]
    return points


def triangular_points(low: float, mode: float, high: float) -> Points:
    """Give points that stand for a triangular distribution."""

    def density(time: float) -> float:
        if time == mode:
            return 1.0
        end = low if time < mode else high
        return (time - end) / (mode - end)

    return density_points(density, low, mode, high)


def normal_points(centre: float, spread: float) -> Points:
    """Give points that stand for the part of a normal distribution that is above 0."""
    reach = (min(0.0, centre) ** 2 + NORMAL_DEPTH * spread**2) ** 0.5
    return density_points(
        lambda time: exp(-(((time - centre) / spread) ** 2) / 2),
        max(0.0, centre - reach),
        centre + reach,
    )
