"""The assignment's six formulas, for M/M/c. Valid while M mu > lambda. With a = lambda / mu:

(1) Po  = 1 / ( [sum of a^k / k! for k = 0..M-1] + a^M / M! * M mu / (M mu - lambda) )
(2) L   = lambda mu a^M / ((M - 1)! (M mu - lambda)^2) * Po + a
(3) W   = L / lambda
(4) Lq  = L - a
(5) Wq  = W - 1 / mu
(6) rho = lambda / (M mu)

Typed in just so, a^k / k! overflows from k = 144, and (4) and (5) lose every digit of a short
line to subtraction. The code has the same six, arranged so that neither can happen.
"""

from __future__ import annotations

from fractions import Fraction
from math import expm1, floor

from .birth_death import summed, weigh

# Rates such as 100/30 arrive already rounded. A load this close to 1 is 1.
ROUNDING = Fraction(1, 10**15)


def erlang_c(
    arrival_rate: float, service_rate: float, servers: int, within: float | None = None
) -> dict[str, float]:
    """Compute formulas (1) to (6), and the chance of waiting."""
    exact = offered_load(arrival_rate, service_rate)
    offered = float(exact)  # a
    spare = float(1 - exact / servers)  # (M mu - lambda) / (M mu), exact even near load 1

    # The terms a^k / k! for k = 0..M, all times one factor, which cancels in every ratio below.
    states, terms = weigh(lambda k: offered / (k + 1), servers)
    all_busy = terms.pop() / spare if servers in states else 0.0  # the last term of (1)
    some_free = summed(terms)  # the sum in (1)
    total = some_free + all_busy

    line = all_busy * offered / (servers * spare) / total  # the first term of (2)
    wait = all_busy / (servers * service_rate * spare) / total  # that term / lambda
    measures = {
        "Po": terms[0] / total if 0 in states else 0.0,  # (1)
        "L": line + offered,  # (2)
        "W": wait + 1 / service_rate,  # (3) L / lambda, term by term
        "Lq": line,  # (4) L - a
        "Wq": wait,  # (5) W - 1 / mu
        "rho": float(exact / servers),  # (6)
        "Pwait": all_busy / total,
        "throughput": float(arrival_rate),
    }
    if within is not None:
        soon = -expm1(-servers * service_rate * spare * within)
        measures["service_level"] = (some_free + all_busy * soon) / total
    return measures


def offered_load(arrival_rate: float, service_rate: float) -> Fraction:
    """Give lambda / mu exactly, for the rates as written in decimal: 0.3 / 0.1 is 3."""
    return Fraction(str(arrival_rate)) / Fraction(str(service_rate))


def fewest_stable_servers(arrival_rate: float, service_rate: float) -> int:
    """Give the smallest M with a load below 1."""
    return floor(offered_load(arrival_rate, service_rate) * (1 + ROUNDING)) + 1
