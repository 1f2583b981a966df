"""Units of time, and the rates and times that carry one."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeVar, cast

Value = TypeVar("Value")
UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
UNIT_WORDS = {
    word: unit
    for unit, words in zip(UNITS, ("s sec secs", "min mins", "h hr hrs", "d"))
    for word in (unit, unit[:-1], *words.split())
}
HOUR, DAY = UNITS["hours"], UNITS["days"]
# The units that a value may carry: the seconds in one, and the unit in which it is reported.
SIZES = {
    **{word: (Fraction(UNITS[unit]), unit) for word, unit in UNIT_WORDS.items()},
    **dict.fromkeys(("week", "weeks", "wk"), (Fraction(7 * DAY), "days")),
    "m": (Fraction(60), "minutes"),
    "ms": (Fraction(1, 1000), "seconds"),
}
WEEK_NOTE = "A week is taken as seven days of 24 hours; for a working week, write 5days or 40h."


def read_unit(text: str) -> str:
    """Read a unit of time."""
    if text.lower() not in UNIT_WORDS:
        raise ValueError("must be seconds, minutes, hours or days")
    return UNIT_WORDS[text.lower()]


class Timed(float):
    """A rate or a time that was written with its unit. As a float it is in seconds."""

    exact: Fraction
    is_rate: bool
    unit: str
    text: str

    @classmethod
    def of(cls, exact: Fraction, is_rate: bool, unit: str, text: str) -> Timed:
        """Make one from its value in seconds, or per second."""
        made = cls(exact)
        made.exact, made.is_rate, made.unit, made.text = exact, is_rate, unit, text
        return made

    def to(self, unit: str) -> float:
        """Give the plain value in another unit."""
        return float(self.exact * UNITS[unit] if self.is_rate else self.exact / UNITS[unit])


class Phrase(str):
    """A value with times inside it, such as uniform:5,20min."""

    times: Sequence[float]

    def to(self, unit: str | None) -> str:
        """Write it with its times as plain numbers in a unit."""
        raise NotImplementedError


def times_in(value: object) -> list[float]:
    """List the times inside a Phrase, or inside several."""
    if isinstance(value, (tuple, list)):
        return [time for each in value for time in times_in(each)]
    return list(value.times) if isinstance(value, Phrase) else []


def in_weeks(text: str) -> bool:
    """Say whether a rate or a time, as it was typed, speaks of weeks."""
    return any(SIZES.get(word, [0])[0] == 7 * DAY for word in re.findall("[a-z]+", text.lower()))


def split_unit(text: str) -> tuple[str, Fraction, str] | None:
    """Split 100/30min into 100/30, the seconds in a minute and "minutes"; 20 per hour into 20/1."""
    if text[-1:].isdigit():
        return None
    match = re.fullmatch(r"(.*[0-9./])\s*([a-z]+)\.?", glued(text).lower())
    if not match or match[2] not in SIZES:
        return None
    return f"{match[1]}1" if match[1].endswith("/") else match[1], *SIZES[match[2]]


def compound(text: str) -> tuple[Fraction, str] | None:
    """Read a time in falling units, such as 1h30min or 3 min 30 s: its seconds, and first unit."""
    part = r"([0-9]{1,15}(?:\.[0-9]{1,15})?)\s*([a-z]+)\s*"
    if not re.fullmatch(f"(?:{part}){{2,5}}", text.lower()):
        return None
    parts = re.findall(part, text.lower())
    if any(word not in SIZES for _, word in parts):
        return None
    sizes = [SIZES[word][0] for _, word in parts]
    if any(smaller >= larger for larger, smaller in zip(sizes, sizes[1:])):
        return None
    seconds = sum((Fraction(number) * size for (number, _), size in zip(parts, sizes)), Fraction())
    return seconds, SIZES[parts[0][1]][1]


def clock_spelling(text: str) -> str | None:
    """Spell what looks like a clock's reading as one time: 3:30min is 3min30s."""
    match = re.fullmatch(r"([0-9]+):([0-5][0-9]) ?([a-z]+)", text.lower())
    unit = SIZES[match[3]][1] if match and match[3] in SIZES else ""
    spelling = {"minutes": "{}min{}s", "hours": "{}h{}min"}.get(unit)
    return spelling.format(match[1], int(match[2])) if match and spelling else None


def glued(text: str) -> str:
    """Close the gaps within quantities, so that "10 calls per hour" is one word, 10/hour."""
    if not any(map(str.isalpha, text)):
        return text
    units = "|".join(sorted(SIZES, key=len, reverse=True))
    per = (
        rf"(?i)(?<=[0-9])\s*(?:[a-z]{{3,12}}\s*)??(?:/|\b(?:per|an?|every)\b)\s*([0-9.]*)"
        rf"\s*({units})\b"
    )
    text = re.sub(per, r"/\1\2", text)
    every = rf"(?i)\b(?:one\s+(?:[a-z]+\s+)?)?every\s+(?:([0-9.]+)\s*)?({units})(?![a-z])"
    text = re.sub(every, lambda match: (match[1] or "1") + match[2], text)  # the time between
    return re.sub(rf"(?i)(?<=[0-9])\s+(?!m\b)({units})\b(?!\s*[=:])", r"\1", text)  # m alone is M


def common_unit(values: Mapping[str, Sequence[float]], stated: str | None) -> str | None:
    """Give the report's unit: the one `stated`, or else that of the first value that has one.

    `values` are the rates and times by their names. Plain ones beside others need `stated`.
    """
    timed = [x for several in values.values() for x in several if isinstance(x, Timed)]
    if stated or not timed:
        return stated
    for name, several in values.items():
        if any(x and not isinstance(x, Timed) for x in several):
            raise ValueError(
                f"{name} has no unit, beside {timed[0].text}; give each rate and time its unit, "
                "or name that of the plain ones with --unit"
            )
    return timed[0].unit


def in_unit(value: Value, unit: str | None) -> Value:
    """Give a value, or a tuple of them, as plain numbers in a unit."""
    if isinstance(value, tuple):
        return cast(Value, tuple(in_unit(each, unit) for each in value))
    if isinstance(value, Phrase):
        return cast(Value, value.to(unit))
    return cast(Value, value.to(unit)) if isinstance(value, Timed) and unit else value
