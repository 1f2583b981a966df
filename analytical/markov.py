"""The long-run shares of time in the states of a Markov chain.

rates[i][j] leads from state i to j, and every state must be able to reach state 0. The work is
least when linked states have numbers that lie close together.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import fsum
from operator import mul

Rates = Sequence[Mapping[int, float]]

MOST_STEPS = 40_000_000  # of elimination; a wider chain is iterated
MOST_VISITS = 30_000_000  # to a move or a state, counted once for each cycle of the iteration
TINY = 1e-150  # stands for less, so that nothing is divided by 0


def stationary(rates: Rates) -> list[float]:
    """Give each state's weight beside that of state 0."""
    weights = _eliminate(rates)
    return [weight / weights[0] for weight in weights]


def long_run(rates: Rates) -> list[float]:
    """Give each state's share of time, or raise OverflowError if that is too much work."""
    return _scaled(_eliminate(rates)) if _steps(rates) <= MOST_STEPS else _iterate(rates)


def _scaled(weights: Sequence[float]) -> list[float]:
    total = fsum(weights)
    return [weight / total for weight in weights]


def _band(rates: Rates) -> list[int]:
    """Give for each state the lowest one that is linked to it or to a higher state."""
    lowest = [min([state, *row]) for state, row in enumerate(rates)]
    for state in reversed(range(len(rates))):
        for to in rates[state]:
            if state < lowest[to]:
                lowest[to] = state
    for state in reversed(range(len(rates) - 1)):
        lowest[state] = min(lowest[state], lowest[state + 1])
    return lowest


def _steps(rates: Rates) -> int:
    return sum((state - low) ** 2 for state, low in enumerate(_band(rates)))


def _eliminate(rates: Rates) -> list[float]:
    """Take the states out one by one, adding the ways through each to those that remain.

    Nothing is subtracted, so small weights keep their digits (Grassmann, Taksar and Heyman, 1985).
    """
    lowest = _band(rates)
    rows: dict[int, list[float]] = {}  # a state's rates to those from its lowest to the last
    into = []
    for last in range(len(rates) - 1, 0, -1):
        low = lowest[last]
        for state in range(low, last + 1 - len(rows)):
            rows[state] = [rates[state].get(to, 0.0) for to in range(lowest[state], last + 1)]
        onward = rows.pop(last)[:-1]
        total = max(fsum(onward), TINY)
        shares = [rows[state].pop() / total for state in range(low, last)]
        for state, share in enumerate(shares, low):
            if share:
                row, start = rows[state], low - lowest[state]
                row[start:] = [old + share * rate for old, rate in zip(row[start:], onward)]
        into.append(shares)
    weights = [1.0]
    for shares in reversed(into):
        weights.append(fsum(map(mul, weights[len(weights) - len(shares) :], shares)))
        if weights[-1] > 1e120:  # an overloaded buffer's weights outgrow any float
            weights = [weight / weights[-1] for weight in weights]
    return weights


def _iterate(rates: Rates) -> list[float]:
    raise OverflowError("its Markov chain takes too long to solve")
