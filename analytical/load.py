"""Whether a station can keep up with its arrivals."""

from __future__ import annotations

import math
from fractions import Fraction

# Rates such as 100/30 arrive already rounded. A load this close to 1 is 1.
ROUNDING = Fraction(1, 10**15)


def offered_load(arrival_rate: float, service_rate: float) -> Fraction:
    """Give lambda / mu exactly, for the rates as written in decimal: 0.3 / 0.1 is 3."""
    return Fraction(str(arrival_rate)) / Fraction(str(service_rate))


def fewest_stable_servers(arrival_rate: float, service_rate: float) -> int:
    """Give the smallest M with a load below 1."""
    return math.floor(offered_load(arrival_rate, service_rate) * (1 + ROUNDING)) + 1
