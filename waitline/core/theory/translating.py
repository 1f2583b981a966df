"""Puts a station into the formulas' terms, since they know nothing of the simulation's types."""

from __future__ import annotations

from math import exp

from analytical.birth_death import UNBOUNDED
from analytical.chain import Chain
from analytical.gaps import GammaGaps, Gaps, Points, density_points, lognormal_points
from simulation import Station
from simulation.randomness import shape_of
from simulation.shapes import normal_fit

NORMAL_DEPTH = 72  # twice the fall in the density's logarithm beyond which it adds nothing


def is_exponential(distribution: str) -> bool:
    """Say whether a distribution is exponential, by whatever name."""
    return shape_of(distribution).family == "exponential"


def cv_of(distribution: str) -> float | None:
    """Give a distribution's coefficient of variation, or None if it is exponential."""
    return None if is_exponential(distribution) else shape_of(distribution).cv


def points_of(distribution: str, rate: float) -> Points:
    """Give the (value, chance) pairs of a table or a constant, and none for any other."""
    return ((1 / rate, 1.0),) if distribution == "constant" else shape_of(distribution).points


def chain_of(station: Station) -> Chain:
    """Give the chain of the number present, as it is if all times are exponential."""
    return Chain(
        station.sources,
        station.service_rate,
        UNBOUNDED if station.unlimited else station.servers,
        station.capacity,
        station.patience,
        station.population,
        station.join or (1.0,),
    )


def gaps_of(station: Station) -> Gaps:
    """Give the distribution of the gaps between arrivals."""
    shape, mean = shape_of(station.arrivals), station.service_rate / station.arrival_rate
    if shape.family == "gamma":
        return GammaGaps(shape.cv, mean)
    if shape.family == "lognormal":
        return Gaps(lognormal_points(shape.cv), mean)
    if shape.family == "uniform":
        return Gaps(density_points(lambda _: 1.0, *shape.parameters), mean)
    if shape.family == "triangular":
        return Gaps(_triangular_points(*shape.parameters), mean)
    if shape.family == "normal":
        return Gaps(_normal_points(*normal_fit(shape.cv)), mean)
    if points := points_of(station.arrivals, station.arrival_rate):
        return Gaps(points, mean)
    raise OverflowError("no way to integrate over this distribution")


def _triangular_points(low: float, mode: float, high: float) -> Points:
    """Give points that stand for a triangular distribution."""

    def density(time: float) -> float:
        if time == mode:
            return 1.0
        end = low if time < mode else high
        return (time - end) / (mode - end)

    return density_points(density, low, mode, high)


def _normal_points(centre: float, spread: float) -> Points:
    """Give points that stand for the part of a normal distribution that is above 0."""
    reach = (min(0.0, centre) ** 2 + NORMAL_DEPTH * spread**2) ** 0.5
    return density_points(
        lambda time: exp(-(((time - centre) / spread) ** 2) / 2),
        max(0.0, centre - reach),
        centre + reach,
    )
