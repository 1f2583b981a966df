"""The one reader of numbers, for prompts, files and options alike.

Each function raises ValueError with the cause and what is accepted; the caller adds the text
and where it stood.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Generic, TypeVar, cast

from waitline.core import limits

from .text import plain
from .units import Timed, compound, glued, split_unit

Number = TypeVar("Number", int, float)
DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,9})?")
# Thousands in groups, then perhaps a decimal part behind a different mark.
GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([,. _'])[0-9]{3}(?:\2[0-9]{3})*)((?!\2)[.,][0-9]+)?")
EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # thousands, or three decimals
CURRENCY = (
    "[$\N{CENT SIGN}-\N{YEN SIGN}\u20a0-\u20bf]"  # the last are the euro, the rupee and others
)


def decimal(text: str, mark: str | None = ".", group: str | None = None) -> Decimal:
    """Read one number, with a decimal point or comma and perhaps grouped thousands.

    1.500 and 1,500 can be read two ways. Each is taken as a decimal if it has the `mark`, as
    thousands if it has the `group`, and is refused otherwise.
    """
    either, grouped = EITHER.fullmatch(text), GROUPED.fullmatch(text)
    if either and either[1] not in (mark, group):
        small = Decimal(text.replace(",", ".")).normalize()
        raise ValueError(
            f"could be {text.replace(either[1], '')} or {small:f}; write the one you mean"
        )
    if grouped and not (either and either[1] == mark):
        text = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    text = text.replace(",", ".")
    if text.lower() == "inf":
        raise ValueError("not a number here; only -M of run and solve may be inf")
    if not DECIMAL.fullmatch(text):
        raise ValueError("not a number; write it like 2, 0.5, 5e3 or 6/3")
    value = Decimal(text)
    if len(text) > 400 or abs(value.adjusted()) > 300:
        raise ValueError("too large, too small or too long a number")
    return value


def exact(text: str, whole: bool = False, percent: bool = False) -> Fraction:
    """Read a number or a fraction exactly. For a `whole` one, 5,000 is five thousand."""
    text = plain(text)
    if text.endswith("%"):
        if not percent:
            raise ValueError("a percentage means nothing here; write a plain number")
        return exact(text[:-1]) / 100
    top, slash, bottom = text.partition("/")
    marks = (None, ",") if whole else (".", None)
    value = Fraction(decimal(top.strip(), *marks))
    divisor = Fraction(decimal(bottom.strip(), *marks)) if slash else 1
    if not divisor:
        raise ValueError("divides by zero; write a finite number")
    return value / divisor


class Kind(Generic[Number]):
    """What an input may be: an int or a float within bounds."""

    def __init__(
        self,
        make: type[Number],
        least: float,
        most: float,
        accepted: str,
        percent: bool = False,
        timed: str = "",
    ) -> None:
        """Describe the kind. `accepted` ends the sentence "must be ...".

        One that is `timed` as a "rate", a "time" or a "cost" may be written with a unit.
        """
        self.make: type[Number] = make
        self.least, self.most, self.accepted = least, most, accepted
        self.whole, self.percent = make is int, percent
        self.timed = timed

    def checked(self, value: Fraction) -> Number:
        """Give a value as an int or a float, if it is of this kind."""
        # The bounds as written: the float 1e-12 is not quite 1e-12.
        inside = Fraction(str(self.least)) <= value <= Fraction(str(self.most))
        if not inside or (self.whole and value.denominator != 1):
            raise ValueError(f"must be {self.accepted}")
        return self.make(value)

    def read(self, text: str) -> Number:
        """Read one value."""
        if self.timed == "cost":
            text = re.sub(CURRENCY, "", text).strip()
        if self.timed and (whole := compound(glued(plain(text)))):
            seconds, unit = whole
            return cast(
                Number, self._with_unit("1", seconds, unit, "".join(glued(plain(text)).split()))
            )
        if self.timed and (parts := split_unit(plain(text))):
            return cast(Number, self._with_unit(*parts, plain(text)))
        if self.timed and re.fullmatch(r"[0-9.,/]+ ?/?[a-zA-Z ]{2,}", text):
            raise ValueError(
                "not a number, or not a unit that is known; write it like 2, 6/3, 20/h or 2.5min"
            )
        return self.checked(exact(text, self.whole, self.percent))

    def _with_unit(self, number: str, size: Fraction, unit: str, text: str) -> Timed:
        """Read a value that has a unit. A time given for a rate is the mean time."""
        _, per, bottom = number.rpartition("/")
        if self.timed == "time":
            if bottom == "1" and per:
                raise ValueError("is a rate, and a time is wanted, as in 2.5min")
            value = exact(number) * size
        elif per:
            value = exact(number) / size
        elif self.timed == "cost":
            raise ValueError("is a time, and a cost per time is wanted, as in 15/h")
        else:
            value = 1 / (exact(number) * size) if exact(number) * size else Fraction(0)
        self.checked(value)
        return Timed.of(value, self.timed != "time", unit, glued(text))

    def read_range(self, text: str) -> list[Number]:
        """Read one value, or an inclusive range FIRST:LAST or FIRST:LAST:STEP."""
        if self.timed and (ending := re.search(r"/[0-9]*[a-z]+$|[a-z]+$", glued(text).lower())):
            bare = glued(text).lower().replace(ending[0], "")  # as in 10:20:5/h, or 10s:30s:10s
            plain_kind = Kind(float, self.least, self.most, self.accepted)
            numbers = (
                [f"{x:.15g}{ending[0]}" for x in plain_kind.read_range(bare)]
                if ":" in text
                else [text]
            )
            return list(map(self.read, numbers))
        parts: list[Fraction] = [exact(part, self.whole, self.percent) for part in text.split(":")]
        if len(parts) == 1:
            return [self.checked(parts[0])]
        first, last, step = (*parts, Fraction(1))[:3]
        if len(parts) > 3 or step <= 0 or last < first:
            raise ValueError("a range is FIRST:LAST or FIRST:LAST:STEP, rising, as in 1:10")
        if len(parts) == 2 and (last - first).denominator != 1:
            raise ValueError("this range needs a step, as in 0.25:0.95:0.1")
        points = (last - first) // step + 1
        if points > limits.SWEEP_POINTS:
            raise ValueError(f"a sweep may have {limits.SWEEP_POINTS:,} points at most")
        return [self.checked(first + i * step) for i in range(points)]


class OrUnlimited(Kind[int]):
    """A number of channels that may be `inf`, which is read as UNLIMITED."""

    def read_range(self, text: str) -> list[int]:
        """Read one value, a range, or a word for no limit."""
        if text.lower() in ("inf", "infinite", "infinity", "unlimited", "\N{INFINITY}"):
            return [UNLIMITED]
        return super().read_range(text)


class CountOrTime(Kind[float]):
    """A part of a run, whose length is a count or a time. Only what can be a count is an int."""

    def read(self, text: str) -> float:
        """Read one value."""
        is_count = succeeds(COUNT_OR_ZERO.read, text)
        return COUNT_OR_ZERO.read(text) if is_count else super().read(text)


UNLIMITED = 0  # stands for `inf`, since no station has 0 channels
COUNT = Kind(int, 1, limits.CUSTOMERS, "a whole number from 1 to 1e12")
COUNT_OR_ZERO = Kind(int, 0, limits.CUSTOMERS, "a whole number from 0 to 1e12")
CHANNELS = Kind(int, 1, limits.SERVERS, "a whole number from 1 to 1,000,000")
CHANNELS_OR_INF = OrUnlimited(int, 1, limits.SERVERS, f"{CHANNELS.accepted}, or inf")
PLACES = Kind(int, 0, limits.SERVERS - 1, "a whole number from 0 to 999,999")
RATE = Kind(float, limits.LEAST_RATE, limits.MOST_RATE, "above 0: a number from 1e-12 to 1e12")
TIME = Kind(float, 0, limits.MOST_RATE, "a number from 0 to 1e12", timed="time")
COUNT_OR_TIME = CountOrTime(float, 0, TIME.most, TIME.accepted, timed="time")
FREQUENCY = Kind(float, RATE.least, RATE.most, RATE.accepted, timed="rate")
DURATION = Kind(float, RATE.least, RATE.most, RATE.accepted, timed="time")
COST = Kind(float, 0, 1e18, "a number from 0 to 1e18", timed="cost")
STATES = Kind(int, 0, limits.STATES, "a whole number from 0 to 100,000")
LOAD = Kind(float, RATE.least, RATE.most, RATE.accepted, percent=True)
SHARE = Kind(float, 0, 1, "from 0 to 1, or a percentage such as 80%", percent=True)
REPLICATIONS = Kind(int, 2, limits.REPLICATIONS, "a whole number from 2 to 10,000")
RUNS = Kind(int, 1, 100, "a whole number from 1 to 100")
JOBS = Kind(int, 1, 1024, "a whole number from 1 to 1024")
SEED = Kind(int, -1e30, 1e30, "a whole number, or random")
INFO_LEVEL = Kind(int, 0, 3, "0, 1, 2 or 3")


def succeeds(read: Callable[[str], object], text: str) -> bool:
    """Say whether a reader accepts a text."""
    try:
        read(text)
    except ValueError:
        return False
    return True
