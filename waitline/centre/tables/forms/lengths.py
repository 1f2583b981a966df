"""Lengths of time that are not plain numbers: 0:04:30, 3m 20s, PT5M, 2-04:00:00 and 4.30."""

from __future__ import annotations

import re

from waitline.core.inputs.units import DAY, UNITS

from .dates import NO_DATE
from .form import Form

HMS = re.compile(r"([0-9]{1,6}):([0-5][0-9])(?::([0-5][0-9]))?(?:[.,]([0-9]{1,9}))?")
PART = re.compile(
    r"([0-9]{1,15}(?:\.[0-9]+)?) ?"
    r"(d(?:ays?)?|h(?:rs?|ours?)?|m(?:ins?|inutes?)?|s(?:ecs?|econds?)?)"
    r"(?![a-z])"
)
SIZES = {unit[0]: size for unit, size in UNITS.items()}
# Other spellings, and how to put each as parts with units, followed perhaps by h:mm:ss.
REWRITES = [
    (re.compile(f"^{NO_DATE}", re.IGNORECASE), ""),
    (re.compile(r"^12(:\d\d:\d\d) ?am$"), r"0\1"),  # a length shown as a time of day
    (re.compile(r"""^(\d+)' ?(\d+)(''|")$"""), r"\1m \2s"),
    (re.compile(r"^pt?(?=\d)|(?<=\dd)t|,(?= )"), ""),
    (re.compile(r"^(\d{1,3})[-.](?=\d\d:\d\d:\d\d)"), r"\1d "),
    (re.compile(r"^(\d\d?)\.(\d\d)\.(\d\d)$"), r"\1:\2:\3"),
    (re.compile(r"^(\d\d?)h(\d\d)$"), r"\1h \2m"),
]


def two_decimals(text: str) -> str:
    """Write 4.3 as 4.30: as a number, a dotted time may have lost its last 0."""
    first, _, second = text.replace(",", ".").partition(".")
    return f"{first}.{second:0<2}"


def length_of(text: str, short: str | None) -> tuple[float, int]:
    """Read a length in seconds, and give its decimals. `short` is what 4:30 means."""
    if text.startswith("-"):
        raise ValueError("a duration cannot be negative")
    text = text.lower()
    for pattern, replacement in REWRITES:
        text = pattern.sub(replacement, text)
    parts, rest = PART.findall(text), PART.sub("", text).strip()
    seconds = sum(float(number) * SIZES[unit[0]] for number, unit in parts)
    if parts and not rest:
        return seconds, max(len(number.partition(".")[2]) for number, _ in parts)
    match = HMS.fullmatch(rest)
    if not match or seconds % DAY:
        raise ValueError("not a length of time such as 0:04:30, as the others are")
    first, second, third, fraction = match.groups("")
    if not (third or short):
        raise ValueError("could be hours:minutes or minutes:seconds; --duration-format says which")
    if not third and short == "m:ss":
        first, second, third = "0", first, second
    seconds += 3600 * int(first) + 60 * int(second) + int(third or 0)
    return seconds + float(f"0.{fraction}"), len(fraction)


def length_form(short: str | None, how: str) -> Form:
    """Make the form of lengths. With a `short` of m.ss or h.mm they are written as numbers."""
    if short and "." in short:
        colon = short.replace(".", ":")
        return Form(how, "length", lambda x: length_of(two_decimals(x).replace(".", ":"), colon))
    return Form(how, "length", lambda text: length_of(text, short))
