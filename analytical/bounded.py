"""The steady state of a chain that a capacity, impatience, balking or its sources hold down.

M/M/c/K, Erlang B, Erlang A and machine repair are special cases. A function raises OverflowError
where the work would be too long.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import exp, expm1, fsum, log
from operator import mul

from .birth_death import PEAK, UNBOUNDED, Chain, likeliest, summed, weigh

LONGEST_LINE = 20_000_000
MOST_STATES = 500_000  # weighed from 0 on: about a second's work
DEPTH = 70  # a state whose logarithm is this far below the peak's, 1e-30, adds nothing


def weigh_from_peak(chain: Chain) -> tuple[range, list[float]]:
    """Give the numbers present that matter, with their weights, where nobody balks."""
    if chain.patience and chain.top == UNBOUNDED:
        line = chain.steady * chain.patience
        if line > LONGEST_LINE and chain.steady >= 0.999 * chain.servers * chain.service_rate:
            raise ValueError(
                f"lambda x patience is {line:.3g}: at this load the line is too "
                f"long to solve; the most is {LONGEST_LINE:,}, or give a capacity"
            )
    return weigh(lambda k: chain.offered(k) / chain.death(k + 1), chain.top)


def weigh_from_zero(chain: Chain, start: Sequence[float] = (0.0,)) -> list[float]:
    """Weigh the states from 0 on, given the logarithms of the first weights.

    The chance of joining may rise again, so there can be several peaks, and none is sought.
    """
    logs, peak = list(start), max(start)
    while birth := chain.birth(len(logs) - 1):
        ratio = birth / death_by_division(chain, len(logs))
        if len(logs) > len(chain.join) and ratio < 1 and logs[-1] < peak - DEPTH:
            break
        if len(logs) > MOST_STATES:
            raise OverflowError("too many states")
        logs.append(logs[-1] + log(ratio))
        peak = max(peak, logs[-1])
    return [exp(height - peak) for height in logs]


def death_by_division(chain: Chain, k: int) -> float:
    """Give the death rate, rounded as the values for balking and for timed runs are promised."""
    quitting = max(0, k - chain.servers) / chain.patience if chain.patience else 0.0
    return chain.death(min(k, chain.servers)) + quitting


def measures_with_balking(
    chain: Chain, weights: list[float], within: float | None
) -> dict[str, float]:
    """Compute the measures from 0 on. Those who balk count as turned away, and as not on time."""
    measures = measured(chain, range(len(weights)), weights, chain.birth, within)
    coming = [chain.offered(k) * weight for k, weight in enumerate(weights)]
    lost = summed(rate * (1 - chain.joining(k)) for k, rate in enumerate(coming))
    measures["Pblock"] = lost / summed(coming)
    if within is not None:
        measures["service_level"] *= 1 - measures["Pblock"]
    return measures


def measured(
    chain: Chain,
    states: range,
    weights: list[float],
    arriving: Callable[[int], float],
    within: float | None,
) -> dict[str, float]:
    """Compute the measures from the weight of each number present, and the arrival rate in it."""
    servers, service_rate, quit_rate = chain.servers, chain.service_rate, chain.quit_rate
    total = summed(weights)
    # Arrivals per unit of time that find each state; those that find the capacity are lost.
    finding = list(map(mul, map(arriving, states), weights))
    generated = summed(finding)
    blocked = finding.pop() if states[-1] == chain.capacity else 0.0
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
    if chain.capacity:
        measures["Pblock"] = blocked / generated
    if chain.patience:
        measures["Pabandon"] = min(1.0, line * quit_rate / admitted)
    if within is not None:
        chances = _start_in_time(ahead, servers * service_rate, quit_rate, within)
        in_time = summed(finding[:full]) + summed(map(mul, finding[full:], chances))
        measures["service_level"] = min(1.0, in_time / generated)
    return measures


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
