"""Stations' names, and the `to` that lists them with their chances."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from fractions import Fraction
from functools import lru_cache

from waitline.core.errors import quoted
from waitline.core.inputs.numbers import exact

Routes = tuple[tuple[int, float], ...]  # each next station's place, and its chance
QUOTES = "\"'\u2018\u2019\u201c\u201d\u201e"
ROUNDING = 1e-9  # chances that add up to within this of 1 are all of the customers
EXITS = ("exit", "out", "outside", "leave", "end", "done", "sink", "none")
NUMBER = r"[0-9.]+(?:e-?[0-9]+)?"
ROUTE = re.compile(rf"(.+?)[ :=(]+({NUMBER}(?: ?/ ?{NUMBER})? ?%?)\)?")
# The first comma of "a 0,7, b 0,2", but not that of "2 0.5,3 0.5", where 3 is a station.
DECIMAL_COMMA = re.compile(r"([ :=(][0-9]+),(?=[0-9]+ ?(?:[%,;)]|$))")


def folded(name: str) -> str:
    """Give the form in which names are compared: without case, quotes or extra spaces."""
    bare = re.sub(f"[{QUOTES}]", "", unicodedata.normalize("NFC", name))
    return " ".join(bare.casefold().split())


def nearest(word: str, choices: Iterable[str]) -> str:
    """Suggest the choice that was meant, or else list the first few."""
    spellings = {folded(choice): choice for choice in choices}
    if close := get_close_matches(folded(word), spellings, 1):
        return f"did you mean {spellings[close[0]]}?"
    listed = list(spellings.values())
    return f"there are {', '.join(listed[:15])}{' and more' if listed[15:] else ''}"


@lru_cache(maxsize=1024)  # a sweep reads the same text at every point
def read_routes(text: str, names: tuple[str, ...]) -> Routes:
    """Read a `to`, such as "a 70%, b 0.2", for a network whose stations have these names."""
    places = {folded(name): place for place, name in enumerate(names)}
    parts = re.split("[,;]", DECIMAL_COMMA.sub(r"\1.", folded(text)))
    parts = [part.strip() for part in parts if part.strip()]
    if not parts:
        raise ValueError("is empty; name the next station, or leave the key out if all leave here")
    chances: dict[int, Fraction] = {}
    for part in parts:
        name, chance = _name_and_chance(part, places)
        if name not in places:
            raise ValueError(_no_station(name, names))
        if chance is None and len(parts) > 1:
            raise ValueError(f"{name} has no chance; give each station its own, as in {name} 30%")
        if places[name] in chances:
            raise ValueError(f"{name} is listed twice; give it one chance")
        chances[places[name]] = Fraction(1) if chance is None else chance
    total = sum(chances.values())
    if total > 1 + ROUNDING:
        raise ValueError(
            f"the chances add up to {float(total * 100):.10g}%, and the most is 100%; "
            "write each like 70%, 0.7 or 2/3"
        )
    scale = total if total > 1 - ROUNDING else 1
    return tuple((place, float(chance / scale)) for place, chance in chances.items() if chance)


def _name_and_chance(part: str, places: dict[str, int]) -> tuple[str, Fraction | None]:
    """Split one route. A name may end in a number, as "clerk 1" does."""
    match = ROUTE.fullmatch(part)
    if not match or (part in places and match[1] not in places):
        return part, None
    name, chance = match[1], exact(match[2], percent=True)
    whole = next((each for each in (part, part.replace(" ", "")) if each in places), None)
    if whole and chance > 1:
        return part, None
    if whole and name in places:
        raise ValueError(
            f"could be the station {whole}, or {name} with a chance of {match[2]}; "
            f"write {whole} 100% or {name} {float(chance * 100):g}%"
        )
    return (part, None) if whole else (name, chance)


def _no_station(name: str, names: Sequence[str]) -> str:
    """Word the error for a route to a station that does not exist."""
    if name in EXITS:
        return f"there is no station {name}; leave it out, since what is left of 100% leaves"
    if re.search(r"%|(^| )0?\.[0-9]|[0-9]/[0-9]| and ", name):
        return "write each station and then its chance, with commas between: a 70%, b 20%"
    return f"there is no station {quoted(name)}; {nearest(name, names)}"


def without_comment(text: str, names: Sequence[str]) -> str:
    """Cut a `to` at the semicolon that begins a comment, and keep those that part routes."""
    station = "|".join(re.escape(folded(name)) for name in names)
    chance = r"(?:[0-9.,]+ ?%|0?[.,][0-9]+|[0-9]+/[0-9]+)"
    # "b 20%", "20% to b", "b", or a chance behind a misspelt name.
    route = (
        rf"(?:{station})[ :=(]+{chance}|(?:{chance} (?:to )?)?(?:{station})$|[^,]* {chance}(?:,|$)"
    )
    kept, *parts = text.split(";")
    for part in parts:
        spaced = kept[-1:].isspace()  # as a comment is in any INI file
        like_a_route = route if spaced else rf"{route}|.*[0-9]|.* (?:{station})$"
        if not re.match(like_a_route, folded(part)):
            break
        if spaced:
            raise ValueError(
                f"{quoted(part.strip())} could be a route or a comment; put a comma before a "
                "route, or # before a comment"
            )
        kept += f";{part}"
    return kept.strip()
