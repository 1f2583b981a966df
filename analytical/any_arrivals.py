"""G/M/c: any independent gaps between arrivals, and exponential service. Valid for load < 1.

The number that an arrival finds is geometric from M - 1 on, so whoever must wait does so for an
exponential time. Takacs (Introduction to the Theory of Queues, 1962) gives the rest as binomial
moments. Turning those into chances cancels up to M / 2 digits, so it is done in decimals.
"""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from itertools import accumulate
from math import exp, expm1, fsum

from .distributions import listed
from .gaps import Gaps

MOST_SERVERS = 500  # about a second's work
SPARE_DIGITS = 60
NUDGE = Decimal("1e-20")  # keeps the root off the whole numbers, where a term would be 0 / 0
NOISE = 1e-13  # the root is a float, so a chance of a number present below this is rounding
HALVINGS = 120  # find even a root of 1e-15, at a load next to 1, to a float's last digit


class AnyArrivals:
    """A G/M/c station's measures and distributions."""

    def __init__(self, gaps: Gaps, arrival_rate: float, service_rate: float, servers: int) -> None:
        """Solve the station, or raise OverflowError if it has too many channels."""
        if servers > MOST_SERVERS:
            raise OverflowError("too many channels")
        root, offered = _root(gaps, servers), arrival_rate / service_rate
        with localcontext(Context(SPARE_DIGITS + servers // 2, Emin=MIN_EMIN, Emax=MAX_EMAX)):
            found, self.waiting, self.ratio = _found(gaps, servers, Decimal(root) * (1 - NUDGE))
        self.service_rate, self.decay = service_rate, root * service_rate
        # The number present falls from k as often as an arrival finds k - 1.
        busy = [offered * chance / k for k, chance in enumerate(found, 1)]
        self.queueing = offered / servers * self.waiting  # the share of time with a line
        self.chances = [x if x > NOISE else 0.0 for x in (1 - fsum(busy) - self.queueing, *busy)]
        wait = self.waiting / self.decay
        self.measures = {
            "Po": self.chances[0],
            "L": arrival_rate * wait + offered,
            "W": wait + 1 / service_rate,
            "Lq": arrival_rate * wait,
            "Wq": wait,
            "rho": offered / servers,
            "Pwait": self.waiting,
            "throughput": float(arrival_rate),
        }

    def states(self, most: int) -> tuple[list[float], list[float]]:
        """Give the chance of exactly k present, and of more than k, for k = 0..most."""
        tail = [self.queueing * self.ratio**j for j in range(most + 2)]
        return listed(self.chances + [x * (1 - self.ratio) for x in tail[:-1]] + tail[-1:], most)

    def wait_over(self, time: float) -> float:
        """Give the chance of being in line for longer than `time`."""
        return self.waiting * exp(-self.decay * time)

    def stay_over(self, time: float) -> float:
        """Give the chance of being present for longer than `time`: in line, or else in service."""
        slow, fast = sorted((self.decay, self.service_rate))
        span = -expm1((slow - fast) * time) / (fast - slow) if fast > slow else time
        both = exp(-slow * time) * (1 + slow * span)
        return self.waiting * both + (1 - self.waiting) * exp(-self.service_rate * time)


def _root(gaps: Gaps, servers: int) -> float:
    """Find the rate, in units of mu, at which the wait's tail falls: s = M x ended(s)."""
    low, high = 0.0, float(servers)
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if servers * gaps.ended(middle) > middle else (low, middle)
    return high


def _found(gaps: Gaps, servers: int, root: Decimal) -> tuple[list[float], float, float]:
    """Give the chances of finding 0..M-1 present, that of waiting, and the geometric ratio."""
    (ratio,) = gaps.outlasted(root)
    products, terms, ways = [Decimal(1)], [], Decimal(1)
    for j, chance in enumerate(gaps.outlasted(Decimal(1), servers), 1):
        ways = ways * (servers + 1 - j) / j
        products.append(products[-1] * chance / (1 - chance))
        slope = 1 + servers * (ratio - chance) / (root - j)
        terms.append(ways * slope / (products[-1] * (1 - chance)))
    later = list(accumulate(reversed(terms)))[::-1]
    total = later[0] + servers / root
    found = [product * rest / total for product, rest in zip(products, later)]
    for done in range(servers - 1):  # from powers of z - 1 to powers of z, by Horner's rule
        for k in range(servers - 2, done - 1, -1):
            found[k] -= found[k + 1]
    return [float(x) for x in found], float(servers / root / total), float(ratio)
