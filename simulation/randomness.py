"""Where random times come from: a stream for each purpose, and the distributions by name."""

from __future__ import annotations

from functools import lru_cache
from math import erfc, exp, fsum, inf, nan, pi, sqrt
from random import Random
from typing import NamedTuple

ACCEPTED = (
    "exponential, constant, erlang:K, gamma:CV, lognormal:CV, uniform:A,B, triangular:A,MODE,B, "
    "normal:MEAN,SD, table:V=P,V=P... or table:A..B"
)
LEAST_CV, MOST_CV = 0.001, 10
MOST_NORMAL_CV = 0.99  # cut off at zero, a normal's CV nears 1, the exponential's, but stays below
MOST_POINTS = 10_000  # a longer table:A..B is as good as a uniform, which needs no memory
CHANCES_SLACK = 1e-5  # lets thirds or sixths be written with six decimals


def stream(seed: int, purpose: str, replication: int = 0) -> Random:
    """Open a stream. Only its random() is used: Python keeps no other method stable."""
    return Random(f"{seed}:{purpose}:{replication}")  # as integers, 5 and -5 would collide


class Shape(NamedTuple):
    """A distribution as it was named. Its draws may be scaled to any mean."""

    family: str  # exponential, constant, gamma, lognormal, or one of READERS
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
    if family in READERS:
        return READERS[family](parameter)
    if family not in ("erlang", "gamma", "lognormal") or not parameter:
        raise ValueError(f"the distribution must be {ACCEPTED}")
    cv = float(parameter)
    if family == "erlang":
        if not (1 <= cv <= LEAST_CV**-2 and cv.is_integer()):
            raise ValueError("K in erlang:K must be a whole number from 1 to 1,000,000")
        family, cv = "gamma", 1 / sqrt(cv)
    if not LEAST_CV <= cv <= MOST_CV:
        raise ValueError(f"CV in {family}:CV must be from {LEAST_CV} to {MOST_CV}")
    return Shape("exponential" if (family, cv) == ("gamma", 1) else family, cv)


def uniform(text: str) -> Shape:
    """Read A,B: every time between the two is as likely."""
    low, high = _numbers(text.split(","), 2, "uniform:A,B")
    if low >= high:
        raise ValueError("A in uniform:A,B must be below B")
    return Shape("uniform", (high - low) / (high + low) / sqrt(3), (low + high) / 2, (low, high))


def triangular(text: str) -> Shape:
    """Read A,MODE,B: the shortest time, the likeliest and the longest."""
    low, mode, high = _numbers(text.split(","), 3, "triangular:A,MODE,B")
    if not low <= mode <= high or low == high:
        raise ValueError("in triangular:A,MODE,B, A must be below B, and MODE from A to B")
    mean, deviation = fsum((low, mode, high)) / 3, _length(high - low, mode - low, high - mode) / 6
    return Shape("triangular", deviation / mean, mean, (low, mode, high))


def normal(text: str) -> Shape:
    """Read MEAN,SD, which are those of the times after the cut at zero."""
    mean, deviation = _numbers(text.split(","), 2, "normal:MEAN,SD")
    if not mean:
        raise ValueError("MEAN in normal:MEAN,SD must be above 0")
    cv = round(deviation / mean, 12)  # so that a change of unit cannot push it over a limit
    if cv < LEAST_CV:
        raise ValueError(
            f"SD in normal:MEAN,SD must be {LEAST_CV:.1%} of MEAN or more; use constant"
        )
    if cv > MOST_NORMAL_CV:
        raise ValueError(
            f"a normal time is cut off at zero, so its deviation can be {MOST_NORMAL_CV:.0%} of "
            f"its mean at most, not {cv:.1%}; gamma and lognormal can vary more"
        )
    return Shape("normal", deviation / mean, mean, (mean, deviation))


def table(text: str) -> Shape:
    """Read V=P,V=P..., or A..B. A value that is listed twice has both its chances."""
    rows = _listed(text) if "=" in text else _whole_numbers(text)
    total = fsum(chance for _, chance in rows)
    if abs(total - 1) > CHANCES_SLACK:
        raise ValueError(f"the table's chances add up to {total:.6g}; they must add up to 1")
    chances: dict[float, float] = {}
    for value, chance in sorted(rows):
        chances[value] = chances.get(value, 0.0) + chance / total
    points = tuple((value, chance) for value, chance in chances.items() if chance)
    mean = fsum(value * chance for value, chance in points)
    if not mean:
        raise ValueError("a table needs a time above 0 that has a chance")
    cv = _length(*((value / mean - 1) * sqrt(chance) for value, chance in points))
    return Shape("table", cv, mean, (), points)


# The distributions whose names carry their mean.
READERS = {"uniform": uniform, "triangular": triangular, "normal": normal, "table": table}


@lru_cache(maxsize=256)
def normal_fit(cv: float) -> tuple[float, float]:
    """Find the centre and the spread of the normal whose part above 0 has mean 1 and this CV."""
    low, high = -2 / LEAST_CV, 12.0  # spreads from the centre up to 0; these span every CV allowed
    for _ in range(64):  # halvings, which use up a float's digits
        cut = (low + high) / 2
        above = sqrt(2 / pi) * exp(-cut * cut / 2) / erfc(cut / sqrt(2))  # the mean of Z > cut
        mean = above - cut
        low, high = (cut, high) if sqrt(1 - above * mean) < cv * mean else (low, cut)
    return -cut / mean, 1 / mean


def _listed(text: str) -> list[tuple[float, float]]:
    """Read the (value, chance) rows of V=P,V=P..."""
    rows = (_numbers(row.split("="), 2, "table:V=P,V=P...") for row in text.split(","))
    return [(value, chance) for value, chance in rows]


def _whole_numbers(text: str) -> list[tuple[float, float]]:
    """Make the (value, chance) rows of A..B."""
    low, high = _numbers(text.split(".."), 2, "table:V=P,V=P... or table:A..B")
    if not (low.is_integer() and high.is_integer() and low <= high):
        raise ValueError("A and B in table:A..B must be whole numbers, the smaller first")
    count = int(high - low) + 1
    if count > MOST_POINTS:
        raise ValueError(f"table:A..B may have {MOST_POINTS:,} values at most; use uniform:A,B")
    return [(low + step, 1 / count) for step in range(count)]


def _numbers(words: list[str], count: int, form: str) -> list[float]:
    """Read so many numbers, or refuse them by showing the form that they belong in."""
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = [nan]
    if len(numbers) != count or not all(0 <= number < inf for number in numbers):
        raise ValueError(f"the form is {form}, with finite numbers of 0 or more")
    return numbers


def _length(*sides: float) -> float:
    """Give the root of a sum of squares, to the same last bit on every Python."""
    return sqrt(fsum(side * side for side in sides))
