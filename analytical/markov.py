"""The long-run shares of time in the states of a Markov chain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import fsum


def stationary(rates: Sequence[Mapping[int, float]]) -> list[float]:
    """Give each state's weight beside that of state 0, which all must be able to reach.

    rates[i][j] leads from state i to j. The states are taken out one by one, and the ways through
    each are added to those that remain. Nothing is subtracted, so small weights keep their digits
    (Grassmann, Taksar and Heyman, 1985).
    """
    rows = [dict(row) for row in rates]
    into: list[dict[int, float]] = [{} for _ in rows]
    for last in range(len(rows) - 1, 0, -1):
        onward = {to: rate for to, rate in rows[last].items() if to < last}
        total = fsum(onward.values())
        for state, row in enumerate(rows[:last]):
            if last in row:
                share = into[last][state] = row.pop(last) / total
                for to, rate in onward.items():
                    row[to] = row.get(to, 0.0) + share * rate
    weights = [1.0]
    for shares in into[1:]:
        weights.append(fsum(weights[state] * share for state, share in shares.items()))
    return weights
