"""Where a run's luck comes from: a stream for each purpose, and the distributions' names."""

from __future__ import annotations

import math
from functools import lru_cache
from random import Random
from typing import NamedTuple

ACCEPTED = (
    "exponential, constant, erlang:K, gamma:CV, lognormal:CV, uniform:A,B, triangular:A,MODE,B, "
    "normal:MEAN,SD, table:V=P,V=P... or table:A..B"
)
LEAST_CV, MOST_CV = 0.001, 10
WITH_MEAN = ("uniform", "triangular", "normal", "table")  # their names carry their mean


def stream(seed: int, purpose: str, replication: int = 0) -> Random:
    """Open a stream. Only its random() is used: Python keeps no other method stable."""
    return Random(f"{seed}:{purpose}:{replication}")  # as integers, 5 and -5 would collide


class Shape(NamedTuple):
    """A distribution as it was named. Its draws may be scaled to any mean."""

    family: str  # exponential, constant, gamma, lognormal, or one of WITH_MEAN
    cv: float  # standard deviation / mean
    mean: float | None = None  # if the name carries one
    parameters: tuple[float, ...] = ()  # of a uniform, triangular or normal, as in the name
    points: tuple[tuple[float, float], ...] = ()  # a table's (value, chance), in order of value


@lru_cache(maxsize=256)
def shape_of(name: str) -> Shape:
    """Read a name such as `erlang:3`. An Erlang is a gamma, and a gamma of CV 1 exponential."""
    family, _, parameter = name.partition(":")
    if name in ("exponential", "constant"):
        return Shape(name, float(name == "exponential"))
    if family in WITH_MEAN:
        from .shapes import READERS  # the assignment's run starts sooner without it

        return READERS[family](parameter)
    if family not in ("erlang", "gamma", "lognormal") or not parameter:
        raise ValueError(f"the distribution must be {ACCEPTED}")
    cv = float(parameter)
    if family == "erlang":
        if not (1 <= cv <= LEAST_CV**-2 and cv.is_integer()):
            raise ValueError("K in erlang:K must be a whole number from 1 to 1,000,000")
        family, cv = "gamma", 1 / math.sqrt(cv)
    if not LEAST_CV <= cv <= MOST_CV:
        raise ValueError(f"CV in {family}:CV must be from {LEAST_CV} to {MOST_CV}")
    return Shape("exponential" if (family, cv) == ("gamma", 1) else family, cv)
