"""Units of time, and the words for them."""

from __future__ import annotations

UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
UNIT_WORDS = {
    word: unit
    for unit, words in zip(UNITS, ("s sec secs", "min mins", "h hr hrs", "d"))
    for word in (unit, unit[:-1], *words.split())
}
HOUR, DAY = UNITS["hours"], UNITS["days"]


def read_unit(text: str) -> str:
    """Read a unit of time."""
    if text.lower() not in UNIT_WORDS:
        raise ValueError("must be seconds, minutes, hours or days")
    return UNIT_WORDS[text.lower()]
