"""The two mixtures in a day: of services with different means, and of busier and quieter days."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, takewhile
from math import exp, expm1, fsum, log, sqrt

Demand = tuple[float, float, float]  # an interval's length, arrival rate and mean service time
Piece = tuple[float, float]  # a length of time, and the mean rate of the services then under way
UnderWay = dict[float, float]  # the mean number of services, by their mean time

# One rate serves for a piece of time if it misplaces the mean number present by less than this
# many standard deviations. That moves a service level by about 0.003.
DRIFT = 0.012
MOST_HALVINGS = 5
# A mixture is more variable than one rate, so waits are up to about this much longer for each unit
# by which the logarithm of the mean has changed. The other measures err by a part of that.
MARGIN = 0.16
PARTS = {"W": 0.1, "rho": 0.06, "Pwait": 0.25, "service_level": 0.25}
# By chance, long calls may hold far more than their share of the channels. Waits are longer for it
# by up to this times the unevenness, over the root of the channels, counted up to so many.
HELD, MANY_CHANNELS = 5.0, 40
LOOKS = (1 / 64, 1 / 16, 1 / 4, 1 / 2, 1)  # how far into an interval its mixture is looked at
RARE = 1e-4  # days that are this much less likely than the usual one are left out


def service_rates(intervals: Sequence[Demand], running: bool) -> list[list[Piece]]:
    """Cut each interval into pieces over which the services under way end at a steady rate.

    A service has the mean of the interval in which it began. These rates are those of the mixture
    that ample staff would have, which will do where no interval has to be cut.
    """
    starts = _starts(intervals, running)
    return [_pieces(start, *each, MOST_HALVINGS) for start, each in zip(starts, intervals)]


def _starts(intervals: Sequence[Demand], running: bool) -> list[UnderWay]:
    """Give the services that ample staff would have under way as each interval begins."""
    found: list[UnderWay] = [{}]
    for each in [*intervals] * (2 if running else 1):
        found.append(_follow(found[-1], *each)[0])
    return found[-1 - len(intervals) : -1]


def unevenness(intervals: Sequence[Demand], running: bool) -> list[float]:
    """Say how unlike the services under way get, in each interval or the one before: 0 to 1.

    Long calls keep it up while they last, which may be many intervals after the handle time fell.
    """
    found = []
    for under_way, (length, rate, mean) in zip(_starts(intervals, running), intervals):
        mixtures = (_follow(under_way, part * length, rate, mean)[0] for part in LOOKS)
        found.append(max(map(_unlike, mixtures)))
    return [max(own, found[i - 1] if i or running else 0.0) for i, own in enumerate(found)]


def _unlike(under_way: UnderWay) -> float:
    """Give 1 less the harmonic mean of some services' mean times over the plain mean."""
    times = fsum(number * each for each, number in under_way.items())
    rates = fsum(number / each for each, number in under_way.items())
    return 1 - fsum(under_way.values()) ** 2 / (times * rates) if len(under_way) > 1 else 0.0


def margins(intervals: Sequence[Demand], running: bool, within: float) -> list[float]:
    """Give the share by which to raise each interval's waits, to be on the safe side."""
    means = [mean for _, _, mean in intervals]
    changes = [
        abs(log(mean / means[i - 1])) if i or running else 0.0 for i, mean in enumerate(means)
    ]
    found = []
    for i, (length, _, _) in enumerate(intervals):
        before, after = changes[i - 1] if i or running else 0.0, changes[(i + 1) % len(means)]
        reached = min(1.0, 2 * within / length)  # by those who wait into the next interval
        found.append(MARGIN * min(2.0, max(changes[i], before / 2) + reached * after))
    return found


def _pieces(
    under_way: UnderWay, length: float, rate: float, mean: float, halvings: int
) -> list[Piece]:
    """Halve a stretch of time for as long as one rate would not do for it."""
    _, speed, number = _follow(under_way, length, rate, mean)
    middle, early, _ = _follow(under_way, length / 2, rate, mean)
    drift = abs(early - speed) * min(length / 2, 1 / speed) * sqrt(number) / 2
    if drift < DRIFT or not halvings:
        return [(length, speed)]
    halves = (_pieces(each, length / 2, rate, mean, halvings - 1) for each in (under_way, middle))
    return [piece for half in halves for piece in half]


def _follow(
    under_way: UnderWay, length: float, rate: float, mean: float
) -> tuple[UnderWay, float, float]:
    """Give those under way after a time, and meanwhile their mean rate and mean number."""
    later, spent = {}, {}
    for each, number in {mean: 0.0, **under_way}.items():
        level = rate * mean if each == mean else 0.0
        spent[each] = level * length - (number - level) * each * expm1(-length / each)
        later[each] = level + (number - level) * exp(-length / each)
    total, ended = fsum(spent.values()), fsum(time / each for each, time in spent.items())
    speed = ended / total if len(spent) > 1 and total else 1 / mean
    return {each: number for each, number in later.items() if number > 1e-9}, speed, total / length


def mean_rate(earlier: UnderWay, mean: float, busy: float, length: float) -> float:
    """Give the mean rate, over a time, of so many busy channels that have some earlier services.

    Those end at their own rates whatever the staff, and all the others have the present mean.
    """
    still = {
        each: -number * expm1(-length / each) * each / length for each, number in earlier.items()
    }
    extra = fsum(number * (1 / each - 1 / mean) for each, number in still.items())
    return 1 / mean + (extra / max(busy, fsum(still.values())) if extra else 0.0)


def aged(earlier: UnderWay, length: float, kept: float = 1.0) -> UnderWay:
    """Give the services that are left after a time, if a share of them is `kept`."""
    later = {each: kept * number * exp(-length / each) for each, number in earlier.items()}
    return {each: number for each, number in later.items() if number > 1e-7}


def filled(earlier: UnderWay, mean: float, busy: float) -> UnderWay:
    """Give the services of so many busy channels: the earlier ones, and new ones for the rest."""
    return {**earlier, mean: earlier.get(mean, 0.0) + max(0.0, busy - fsum(earlier.values()))}


def day_factors(cv: float, load: float) -> tuple[list[float], list[float]]:
    """Give points for a gamma factor with mean 1, and their weights.

    They are evenly spaced in the factor's root, where the trapezoid rule is very accurate once
    the points are as close as the density's own width, and as the fall of the service level at a
    centre with this load.
    """
    if not cv:
        return [1.0], [1.0]
    shape, gap = 1 / cv**2, min(0.55 * cv, 0.2, 0.3 / sqrt(load + 1))

    def density(root: float) -> float:
        return exp((2 * shape - 1) * log(root) - shape * (root**2 - 1)) if root > 0 else 0.0

    roots = sorted(
        root
        for side in (count(1.0, gap), count(1 - gap, -gap))
        for root in takewhile(lambda root: density(root) > RARE, side)
    )
    total = fsum(map(density, roots))
    weights = [density(root) / total for root in roots]
    mean = fsum(weight * root**2 for weight, root in zip(weights, roots))
    return [root**2 / mean for root in roots], weights
