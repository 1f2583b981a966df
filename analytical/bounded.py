"""Exponential stations whose line is held down by a capacity, impatience or their sources.

These have a steady state at any load. M/M/c/K, Erlang B, Erlang A and machine
repair are special cases.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import exp, expm1, fsum, log
from operator import mul

from .birth_death import PEAK, UNBOUNDED, likeliest, summed, weigh

LONGEST_LINE = 20_000_000


def bounded_station(
    sources: Sequence[tuple[float, int | None]],
    service_rate: float,
    servers: int,
    capacity: int | None,
    patience: float | None,
    within: float | None,
    population: int | None = None,
) -> dict[str, float]:
    """Compute the measures for sources given as (rate, number present at which it pauses)."""
    birth = birth_rate(sources, population)
    states, weights = weigh_station(birth, service_rate, servers, capacity, patience, population)
    return measured(states, weights, birth, service_rate, servers, capacity, patience, within)


def measured(
    states: range,
    weights: list[float],
    birth: Callable[[int], float],
    service_rate: float,
    servers: int,
    capacity: int | None,
    patience: float | None,
    within: float | None,
) -> dict[str, float]:
    """Compute the measures from the weight of each number present."""
    quit_rate = 1 / patience if patience else 0.0
    total = summed(weights)
    # Arrivals per unit of time that find each state; those that find the capacity are lost.
    finding = list(map(mul, map(birth, states), weights))
    generated = summed(finding)
    blocked = finding.pop() if states[-1] == capacity else 0.0
    admitted = summed(finding)
    full = max(0, servers - states[0])  # index of the first state with every channel busy
    ahead = range(states[0] + full - servers, states[-1] + 1 - servers)
    busy = summed(map(mul, states[:full], weights)) + servers * summed(weights[full:])
    line = summed(map(mul, ahead, weights[full:]))
    measures = {
        "Po": weights[0] / total if 0 in states else 0.0,
        "L": (busy + line) / total,
        "W": (busy + line) / admitted,
        "Lq": line / total,
        "Wq": line / admitted,
        "rho": min(1.0, busy / servers / total),
        "Pwait": summed(finding[full:]) / admitted,
        "throughput": busy * service_rate / total,
    }
    if capacity:
        measures["Pblock"] = blocked / generated
    if patience:
        measures["Pabandon"] = min(1.0, line * quit_rate / admitted)
    if within is not None:
        chances = _start_in_time(ahead, servers * service_rate, quit_rate, within)
        in_time = summed(finding[:full]) + summed(map(mul, finding[full:], chances))
        measures["service_level"] = min(1.0, in_time / generated)
    return measures


def birth_rate(
    sources: Sequence[tuple[float, int | None]], population: int | None
) -> Callable[[int], float]:
    """Give the arrival rate as a function of the number present."""
    steady = fsum(rate for rate, level in sources if level is None)
    pausing = [(rate, level) for rate, level in sources if level is not None]
    if population:  # each member who is not present arrives at the rate given
        return lambda k: steady * (population - k)
    if pausing:
        return lambda k: steady + fsum(rate for rate, level in pausing if k < level)
    return lambda k: steady


def weigh_station(
    birth: Callable[[int], float],
    service_rate: float,
    servers: int,
    capacity: int | None,
    patience: float | None,
    population: int | None,
) -> tuple[range, list[float]]:
    """Give the numbers present that matter, with weights proportional to their probability."""
    quit_rate = 1 / patience if patience else 0.0

    def ratio(k: int) -> float:
        if k < servers:
            return birth(k) / ((k + 1) * service_rate)
        return birth(k) / (servers * service_rate + (k + 1 - servers) * quit_rate)

    if patience and not (capacity or population):
        steady = birth(UNBOUNDED)
        if steady * patience > LONGEST_LINE and steady >= 0.999 * servers * service_rate:
            raise ValueError(
                f"lambda x patience is {steady * patience:.3g}: at this load the line is too "
                f"long to solve; the most is {LONGEST_LINE:,}, or give a capacity"
            )
    return weigh(ratio, min(capacity or UNBOUNDED, population or UNBOUNDED))


def _start_in_time(ahead: range, drain_rate: float, quit_rate: float, within: float) -> list[float]:
    """Give the chance of starting service in time, for each number found waiting ahead.

    Behind j others a customer must move up j + 1 times. It holds out for that with chance
    drain / (drain + (j + 1) quit). Given that it does, the moves it can make in the time
    allowed are negative binomial, which is Poisson when nobody quits.
    """
    if not ahead or not within:
        return [0.0] * len(ahead)
    span = -expm1(-quit_rate * within) / quit_rate if quit_rate else within

    def ratio(moves: int) -> float:
        return span * (drain_rate + (moves + 1) * quit_rate) / (moves + 1)

    top = 2 * ahead[-1] + 2000
    moves, weights = weigh(ratio, top)
    if moves[-1] < top:
        scale, beyond = 1 / summed(weights), 0.0
    else:  # cut off at top, so the weights cannot be scaled by their own sum
        rise = fsum(log(ratio(k)) for k in range(likeliest(ratio, top)))
        scale = exp(rise - (drain_rate + quit_rate) * within) / PEAK
        beyond = max(0.0, 1 - scale * summed(weights))
    at_least = list(accumulate(reversed(weights), initial=0.0))[::-1]
    return [
        (beyond + scale * at_least[min(max(0, j + 1 - moves[0]), len(weights))])
        * (drain_rate / (drain_rate + (j + 1) * quit_rate))
        for j in ahead
    ]
