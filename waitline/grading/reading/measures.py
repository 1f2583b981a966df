"""Measures as other programs print them: their many names, and values with rounding."""

from __future__ import annotations

import re
from decimal import Decimal

from waitline.core.inputs.numbers import decimal, exact
from waitline.core.inputs.text import plain
from waitline.core.result import MEANINGS, SHARES

SPELLINGS = {
    "Po": "p0 pzero pidle idle pempty p\N{SUBSCRIPT ZERO}",
    "L": "ls en",
    "W": "ws",
    "rho": "\N{GREEK SMALL LETTER RHO} utilization utilisation util u",
    "Pwait": "pw pwaiting pdelay pq probwait probabilityofwaiting erlangc",
    "Pblock": "pb ploss pk blocking",
    "Pabandon": "pab abandon abandonment",
    "service_level": "sl",
}
# What the assignment asks of each section.
REQUIRED = {
    "analytical": ("Po", "L", "W", "Lq", "Wq", "rho"),
    "simulated": ("Po", "W", "Wq", "rho", "Pwait"),
}
NOT_FINITE = re.compile(
    r"([+-]?)(?:(inf(?:inity)?|\N{INFINITY}|1\.#inf\d*)|nan(?:\(\w*\))?|1\.#\w+) ?%?", re.IGNORECASE
)


def _bare(name: str) -> str:
    """Drop case and punctuation from a name."""
    return re.sub(r"[\s_()\[\]{}.-]", "", plain(name)).casefold()


NAMES = {_bare(name): key for key in MEANINGS for name in (key, *SPELLINGS.get(key, "").split())}


def measure_named(name: str) -> str:
    """Give the key of the measure with this name."""
    if _bare(name) not in NAMES:
        raise ValueError(f"not a measure; use {', '.join(MEANINGS)}")
    return NAMES[_bare(name)]


def read_printed(text: str, key: str) -> tuple[float, float]:
    """Give a printed value and half a unit in its last digit. A fraction is exact."""
    text = plain(text).removesuffix(",").removesuffix(";")
    if odd := NOT_FINITE.fullmatch(text):
        return float(odd[1] + ("inf" if odd[2] else "nan")), 0.0
    value = exact(text, percent=key in SHARES)
    if abs(value) > 1e300:
        raise ValueError("too large a number")
    if "/" in text:
        return float(value), 0.0
    if text.lstrip("+-") == "0" or (text == "1" and key in SHARES):
        return float(value), 5e-7  # C++ prints these bare only if they are exact to six digits
    last_digit = int(decimal(text.removesuffix("%").strip()).as_tuple().exponent)
    return float(value), float(Decimal(5).scaleb(last_digit - (3 if "%" in text else 1)))
