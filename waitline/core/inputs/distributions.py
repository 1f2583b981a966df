"""Distributions as people write them, and the plain names and rates that a Station takes.

Each function raises ValueError with the cause; the caller adds the text and where it stood.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import isclose

from simulation.randomness import LEAST_CV, MOST_CV, shape_of

from .numbers import DURATION, RATE, SHARE, TIME, succeeds
from .text import plain
from .units import SIZES, Phrase, Timed, in_unit

ALIASES = {"deterministic": "constant", "fixed": "constant", "exp": "exponential"}
# The families that are given by times, and so carry their own mean.
FORMS = {
    "uniform": "uniform:A,B",
    "triangular": "triangular:A,MODE,B",
    "normal": "normal:MEAN,SD",
    "table": "table:V=P,V=P or table:A..B",
    "exponential": "exponential:MEAN",
    "constant": "constant:T",
}
BY_DEVIATION = ("gamma", "lognormal", "normal")  # a mean and a deviation settle each of these
MOST_STEPS = 10_000  # of a table:A..B that has to be written out in another unit


class Distribution(Phrase):
    """A distribution that is given by times. As a string it is the text that was read."""

    family: str
    chances: Sequence[float] = ()  # of a table's times
    step: float | None = None  # of table:A..B: one of the unit in which it was written

    def to(self, unit: str | None) -> str:
        """Give its name with the times as plain numbers in a unit."""
        times, chances = [in_unit(time, unit) for time in self.times], self.chances
        if self.step and in_unit(self.step, unit) == 1:
            return f"table:{_written(times[0])}..{_written(times[1])}"
        if self.step:
            times = self._steps(unit)
            chances = [1 / len(times)] * len(times)
        words = [_written(time) for time in times]
        if chances:
            words = [f"{word}={_written(chance)}" for word, chance in zip(words, chances)]
        return f"{self.family}:{','.join(words)}"

    def _steps(self, unit: str | None) -> list[float]:
        """List the times of table:A..B in a unit other than its own."""
        assert isinstance(self.step, Timed)
        first, last = (round(time / self.step) for time in self.times)
        exact = (count * self.step.exact for count in range(first, last + 1))
        return [in_unit(Timed.of(each, False, "", ""), unit) for each in exact]


def read(text: str, arrivals: bool = False) -> str:
    """Read a distribution: a name in the standard spelling, or a Distribution."""
    family, colon, rest = (part.strip() for part in plain(text).lower().partition(":"))
    if family == "poisson":
        if not arrivals:
            raise ValueError("poisson is for --arrivals; a service time is exponential")
        if colon:
            raise ValueError(f"give the rate apart, as in --arrivals poisson --lambda {rest}")
        return "exponential"
    family = ALIASES.get(family, family)
    if colon and family in FORMS:
        return _with_times(family, rest)
    if not colon and family in BY_DEVIATION:
        return family
    if family in ("uniform", "triangular", "table"):
        raise ValueError(f"write it as {FORMS[family]}")
    name = f"{family}:{RATE.read(rest):.12g}" if colon and succeeds(RATE.read, rest) else family
    shape_of(name)
    return name


def read_channel(text: str) -> str:
    """Read one channel's service. A plain time is the mean of an exponential one."""
    if re.match(r"[0-9.]", text):
        time = DURATION.read(text)
        return _made("exponential", [time])
    name = read(text)
    if not carries_mean(name):
        raise ValueError("has no mean; write a time, or one such as constant:4 or uniform:2,6")
    return name


def _with_times(family: str, text: str) -> Distribution:
    """Read what follows the colon, and check it."""
    words = re.split(r"\s*[,;]\s*", text.rstrip(",;"))
    if family == "table":
        made = _whole_numbers(text) if ".." in text else _table(words)
    elif len(words) == FORMS[family].count(",") + 1:
        made = _made(family, _times(words))
    else:
        raise ValueError(f"write it as {FORMS[family]}, with a point for decimals")
    units = [time.unit for time in made.times if isinstance(time, Timed)]
    rate_and_name(made.to(units[0] if units else None), 0.0, None, "service")
    return made


def _table(words: Sequence[str]) -> Distribution:
    """Read times with their chances."""
    pairs = [word.split("=") for word in words]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError("write each time with its chance, as in table:1=0.25,2=75%")
    if unit := re.search(r"[a-z]+$", pairs[-1][1]):  # it stands at the very end
        pairs[-1] = [pairs[-1][0] + unit[0], pairs[-1][1][: unit.start()]]
    made = _made("table", _times([time.strip() for time, _ in pairs]))
    try:
        made.chances = [SHARE.read(chance.strip()) for _, chance in pairs]
    except ValueError:
        raise ValueError(f"each chance must be {SHARE.accepted}, or a fraction") from None
    return made


def _whole_numbers(text: str) -> Distribution:
    """Read A..B, perhaps with a unit."""
    match = re.fullmatch(r"([0-9]{1,9})\s*([a-z]*)\s*\.\.\s*([0-9]{1,9})\s*([a-z]*)", text)
    if not match or match[2] not in ("", match[4]):
        raise ValueError("table:A..B takes whole numbers of one unit, as in table:1..8min")
    if not 0 <= int(match[3]) - int(match[1]) < MOST_STEPS:
        raise ValueError(f"table:A..B must rise, through {MOST_STEPS:,} values at most")
    made = _made("table", [TIME.read(match[end] + match[4]) for end in (1, 3)])
    made.step = TIME.read(f"1{match[4]}")
    return made


def _times(words: Sequence[str]) -> list[float]:
    """Read some times. A unit follows each of them, or only the last."""
    times = [TIME.read(word) for word in words]
    bare = [not isinstance(time, Timed) for time in times]
    if not bare[-1] and all(bare[:-1]):
        unit = next(word for word in re.findall(r"[a-z]+", words[-1]) if word in SIZES)
        return [*(TIME.read(word + unit) for word in words[:-1]), times[-1]]
    if not all(bare) and any(time and is_bare for time, is_bare in zip(times, bare)):
        raise ValueError("put a unit behind each time, or behind the last only")
    return times


def _made(family: str, times: Sequence[float]) -> Distribution:
    """Make a distribution of some times."""
    texts = (time.text if isinstance(time, Timed) else _written(time) for time in times)
    made = Distribution(f"{family}:{','.join(texts)}")
    made.family, made.times = family, times
    return made


def _written(value: float) -> str:
    """Write a number in full."""
    return repr(float(value)).removesuffix(".0")


def carries_mean(name: str) -> bool:
    """Say whether a distribution is given by times, and so needs no rate."""
    family, colon, _ = name.partition(":")
    return bool(colon) and family in FORMS


def rate_and_name(name: str, rate: float, deviation: float | None, what: str) -> tuple[float, str]:
    """Settle the rate and the name of the "arrivals" or the "service", as `what` says.

    `name` is in plain numbers, or empty. `rate` is the one that was given, or 0.
    """
    family, _, rest = name.partition(":")
    if deviation is not None:
        return rate, _by_deviation(name or "gamma", rate, deviation, what)
    if name in BY_DEVIATION:
        whole = FORMS.get(name, f"{name}:CV")
        raise ValueError(f"--{what} {name} needs --{what}-sd, or write it as {whole}")
    if not carries_mean(name):
        return rate, name or "exponential"
    simple = family in ("exponential", "constant")
    mean = float(rest) if simple else shape_of(name).mean or 0.0
    if not DURATION.least <= mean <= DURATION.most:
        raise ValueError(f"its mean must be {DURATION.accepted}")
    if rate and not isclose(rate * mean, 1):
        symbol = "lambda" if what == "arrivals" else "mu"
        raise ValueError(
            f"--{what} {family} has its own mean, {mean:.10g}, but 1 / {symbol} is "
            f"{1 / rate:.10g}; leave {symbol} out, or make it 1/{mean:.10g}"
        )
    return 1 / mean, family if simple else name


def _by_deviation(name: str, rate: float, deviation: float, what: str) -> str:
    """Name the distribution of a family that has some rate and standard deviation."""
    if name not in BY_DEVIATION:
        raise ValueError(
            f"--{what} {name.partition(':')[0]} has its own deviation as written; with "
            f"--{what}-sd, name just gamma, lognormal or normal"
        )
    if not (deviation and rate):
        return "constant"
    if not LEAST_CV <= deviation * rate <= MOST_CV:
        raise ValueError(
            f"--{what}-sd is {deviation * rate:.3g} times the mean; it must be 0, or from "
            f"{LEAST_CV} to {MOST_CV} times"
        )
    if name == "normal":
        return f"normal:{1 / rate:.15g},{deviation:.15g}"
    return f"{name}:{deviation * rate:.12g}"
