"""Turns what is known of a measure's spread over runs into the bands that judge one run."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from analytical.moments import Moments
from waitline.core.result import SHARES

Z95 = 1.959963984540054
# A run is inconsistent when any of some ten measures is this many standard errors out. In a
# normal world that is 1 run in 500 at most, which leaves room for tails known only roughly.
ALARM = 3.7
TAIL = 1e-4  # the chance beyond ALARM, on one side
SERVICE = "W-Wq"  # judged like a measure: it is the mean service time, and varies very little
SKEWED = 1.2  # a usual range is skewed if it reaches this many times as far up as down
ROUNDING = 1e-9  # relative: the engines agree no closer


class Band(NamedTuple):
    """95% of correct runs land in low..high, and almost none outside floor..ceiling."""

    floor: float
    low: float
    high: float
    ceiling: float

    def usual(self, value: float, slack: float = 0.0) -> bool:
        """Say whether a value, known to within `slack`, may be in the usual range."""
        slack += ROUNDING * abs(value)
        return self.low - slack <= value <= self.high + slack

    def allows(self, value: float, slack: float = 0.0) -> bool:
        """Say whether chance can explain a value that is known to within `slack`."""
        slack += ROUNDING * abs(value)
        return self.floor - slack <= value <= self.ceiling + slack

    def widened(self, floor: float, ceiling: float) -> Band:
        """Raise the alarm no sooner than at these limits. The usual range stays."""
        return self._replace(floor=min(self.floor, floor), ceiling=max(self.ceiling, ceiling))


def from_sample(key: str, values: Sequence[float]) -> Band:
    """Make a band from a hundred or more runs of the right length."""
    ordered = sorted(values)
    low, middle, high = (sample_quantile(ordered, share) for share in (0.025, 0.5, 0.975))
    floor, ceiling = _alarm_below(ordered), -_alarm_below([-value for value in reversed(ordered)])
    if low > 0 and high - middle > SKEWED * (middle - low):
        # Congestion varies by factors, so its short tail is better told from the logarithms. The
        # shift lets the floor reach 0 where some runs see next to none.
        shift = middle / 4
        logs = [math.log(max(0.0, value) + shift) for value in ordered]
        floor = max(floor, math.exp(_alarm_below(logs)) - shift)
    return _possible(key, (floor, low, high, ceiling))


def _alarm_below(ordered: Sequence[float]) -> float:
    """Give the most cautious of three estimates of where the lowest TAIL of runs begins."""
    low, middle, high = (sample_quantile(ordered, share) for share in (0.025, 0.5, 0.975))
    down, up = middle - low, high - middle
    # So few runs do not reach the far tail. Go on from the three quantiles as a lognormal
    # would: every further Z95 is `growth` times as long as the one before.
    growth = min(4.0, max(1.001, down / up)) if up else 4.0
    return min(
        middle - down * math.expm1(math.log(growth) * ALARM / Z95) / (growth - 1),
        ordered[0] - (middle - ordered[0]) / 5,
        -_far_end([-value for value in reversed(ordered)]),
    )


def _far_end(ordered: Sequence[float]) -> float:
    """Go on from the highest of some values to the chance TAIL, as an exponential tail would."""
    top = [value for value in ordered[-20:] if value > ordered[-21]]
    if len(top) < 10:  # rare episodes, seen too seldom to say how large they get
        return math.inf if ordered[-21] == ordered[0] else ordered[-1]
    return ordered[-21] + (math.fsum(top) / len(top) - ordered[-21]) * math.log(
        len(top) / len(ordered) / TAIL
    )


def from_moments(key: str, moments: Moments) -> Band:
    """Make a band from a measure's mean, variance and third cumulant."""
    mean, variance, third = moments
    if key in SHARES and mean > 0.5:  # near 1, the rare thing is the opposite one
        opposite = from_moments(key, Moments(min(0.5, 1 - mean), variance, -third))
        return _possible(key, [1 - edge for edge in reversed(opposite)])
    floor, low, high, ceiling = (skewed_quantile(moments, z) for z in (-ALARM, -Z95, Z95, ALARM))
    # A lognormal's short tail is too short to raise an alarm on. So the skew is taken halfway to
    # a normal's for the ceiling, and for the floor halfway to a gamma's, which also ends at 0.
    gamma_third = 2 * variance * variance / mean if mean > 0 else 0.0
    floor = min(floor, skewed_quantile(Moments(mean, variance, (third + gamma_third) / 2), -ALARM))
    ceiling = max(ceiling, skewed_quantile(Moments(mean, variance, third / 2), ALARM))
    if 0 < mean < 3 * math.sqrt(variance):  # made of few episodes
        # With less skew than a gamma they are all of a size, and a run may have none.
        floor = gamma_quantile(mean, variance, -ALARM) if third > gamma_third else 0.0
        ceiling = max(ceiling, gamma_quantile(mean, variance, ALARM))
        if mean < 2 * math.sqrt(variance):
            floor, low, high = 0.0, 0.0, gamma_quantile(mean, variance, Z95)
    return _possible(key, (floor, low, high, ceiling))


def _possible(key: str, edges: Sequence[float]) -> Band:
    """Cut a band down to the values that a measure can take."""
    return Band(*(min(max(0.0, edge), 1.0 if key in SHARES else math.inf) for edge in edges))


def with_service(measures: dict[str, float]) -> dict[str, float]:
    """Add W - Wq to measures that have both."""
    if "W" in measures and "Wq" in measures:
        return {**measures, SERVICE: measures["W"] - measures["Wq"]}
    return measures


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
