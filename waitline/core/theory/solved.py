"""What a formula gives: the means, and whichever distributions it knows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, NamedTuple

from analytical import Theory

# Gives the chance of exactly k present, and of more than k, for each k up to a number.
States = Callable[[int], tuple[list[float], list[float]]]
Tail = Callable[[float], float]  # gives the chance of taking longer than a time


class Times(NamedTuple):
    """The distributions of the wait and the stay."""

    wait_over: Tail
    stay_over: Tail
    percentile: Callable[[Tail, float], float]


@dataclass(frozen=True)
class Solved(Theory):
    """A Theory with its distributions, so that both always come from the same formula."""

    states: States | None = None
    times: Times | None = None
