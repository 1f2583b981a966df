"""Exponential channels of unequal speed behind one line. The first that is free serves.

While nobody waits, the state is the set of busy channels. Once all are busy the line is a
birth-death chain, and it always hands back to the same state, so the two are solved apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import fsum, log

from .birth_death import Chain
from .bounded import measures_with_balking, weigh_from_zero

MOST_CHANNELS = 8  # 256 sets take a fraction of a second, and each channel more takes 8 times that


def unequal_channels(
    chain: Chain, rates: Sequence[float], within: float | None
) -> tuple[dict[str, float], list[float], list[float]]:
    """Give the measures, each channel's rho and the states' weights. `chain` has the mean rate."""
    size = len(rates)
    if size > MOST_CHANNELS or not all(map(chain.birth, range(size))):
        raise OverflowError("too many channels, or some that are never all busy")
    sets = _steady_state(_moves(chain, rates))
    counts = [bin(busy).count("1") for busy in range(len(sets))]
    levels = [fsum(x for x, count in zip(sets, counts) if count == k) for k in range(size + 1)]
    weights = weigh_from_zero(chain, [log(level) for level in levels])
    measures, total = measures_with_balking(chain, weights, within), fsum(weights)
    loads = []
    for channel in range(size):
        own = (
            sets[busy] / levels[count] * weights[count]
            for busy, count in enumerate(counts)
            if busy >> channel & 1
        )
        loads.append((fsum(own) + fsum(weights[size + 1 :])) / total)
    measures["throughput"] = fsum(rate * load for rate, load in zip(rates, loads))
    return measures, loads, weights


def _moves(chain: Chain, rates: Sequence[float]) -> list[list[float]]:
    """Give the rate from each set of busy channels to each other. Bit i stands for channel i."""
    sets = 2 ** len(rates)
    moves = [[0.0] * sets for _ in range(sets)]
    for busy, row in enumerate(moves):
        for channel, rate in enumerate(rates):
            if busy >> channel & 1:
                row[busy - 2**channel] = rate
        if busy < sets - 1:
            row[busy | (busy + 1)] = chain.birth(bin(busy).count("1"))  # sets the lowest free bit
    return moves


def _steady_state(moves: list[list[float]]) -> list[float]:
    """Weigh a chain's states by removing one at a time, with no subtraction (Grassmann et al.)."""
    for last in range(len(moves) - 1, 0, -1):
        out = moves[last][:last]
        leaving = fsum(out)
        for row in moves[:last]:
            row[last] /= leaving
            if share := row[last]:
                row[:last] = [rate + share * onward for rate, onward in zip(row, out)]
    weights = [1.0]
    for state in range(1, len(moves)):
        weights.append(fsum(weight * row[state] for weight, row in zip(weights, moves)))
    return weights
