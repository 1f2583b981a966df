"""Follows the formulas step by step, each fed the program's own result for the step before."""

from __future__ import annotations

import math
from collections.abc import Callable

from simulation import Station
from waitline.core.judging.verdict import Claims

SINGLE = 1e-6  # relative: a C++ float is no more exact than this
Steps = dict[str, tuple[str, Callable[[float], float]]]  # each measure from the one before it


def _steps(station: Station, exact: dict[str, float]) -> Steps:
    """Give the assignment's formulas (2) to (5)."""
    rate, offered = station.arrival_rate, station.arrival_rate / station.service_rate
    if not (station.is_classic and exact["Po"]):
        return {}
    return {
        "L": ("Po", lambda po: exact["Lq"] * po / exact["Po"] + offered),
        "W": ("L", lambda present: present / rate),
        "Lq": ("L", lambda present: present - offered),
        "Wq": ("W", lambda stay: stay - 1 / station.service_rate),
    }


def _near(claims: Claims, key: str, value: float, exact: dict[str, float]) -> bool:
    """Say whether a claim is a value, but for its rounding and that of single precision."""
    size = exact.get({"Lq": "L", "Wq": "W"}.get(key, key), value)  # those two come by subtraction
    return abs(claims[key].value - value) <= claims[key].slack + SINGLE * size / (
        1.001 - exact["rho"]
    )


def wrong_formulas(
    claims: Claims, station: Station, exact: dict[str, float]
) -> tuple[list[str], list[str]]:
    """List the wrong values, and the values that are right if a rounded one was carried on."""
    steps, wrong, carried = _steps(station, exact), [], []
    honest: dict[str, list[float]] = {}  # what each may be, from rounded values before it
    for key, value in exact.items():
        honest[key] = [value]
        if key in steps:
            before, formula = steps[key]
            honest[key] += map(formula, honest[before])
        if key == "Wq" and steps:  # also worked out as Lq / lambda
            honest[key] += [line / station.arrival_rate for line in honest["Lq"]]
        if key not in claims:
            continue
        if not any(_near(claims, key, each, exact) for each in honest[key]):
            wrong.append(key)
            continue
        if not _near(claims, key, value, exact):
            carried.append(key)
        if claims[key].slack < claims[key].value / 4:
            honest[key].append(claims[key].value)
    return wrong, carried


def first_wrong_steps(
    claims: Claims, station: Station, exact: dict[str, float], wrong: list[str]
) -> tuple[list[str], list[str]]:
    """Name the wrong values that do not follow from a wrong one before, with a note on them."""
    steps, suspects = _steps(station, exact), []
    own: dict[str, list[float]] = {}  # the least and the most that the program had for each step
    for key in exact:
        before, formula = steps.get(key, ("", float))
        expected = [formula(x) for x in own[before]] if before in own else []
        if key not in claims:
            own.update({key: expected} if expected else {})
            continue
        value, slack = claims[key]
        own[key] = [value - slack, value + slack]
        if key == "Wq" and "Lq" in own and steps:
            other = [line / station.arrival_rate for line in own["Lq"]]
            expected = other if _follows(claims, key, other, exact) else expected
        if key in wrong and not (expected and _follows(claims, key, expected, exact)):
            suspects.append(key)
    return suspects, [_blame(suspects, wrong)] if steps and suspects else []


def _blame(suspects: list[str], wrong: list[str]) -> str:
    """Say which steps are wrong in themselves, and which only follow."""
    note = f"{' and '.join(suspects)} {'is' if len(suspects) == 1 else 'are'} wrong"
    if following := [key for key in wrong if key not in suspects]:
        verb = "follows" if len(following) == 1 else "follow"
        note += f"; {', '.join(following)} only {verb} from that"
    return note + "."


def _follows(claims: Claims, key: str, ends: list[float], exact: dict[str, float]) -> bool:
    """Say whether a claim lies between two ends. Anything that is not finite begets the like."""
    if not all(map(math.isfinite, ends)):
        return not math.isfinite(claims[key].value)
    nearest = min(max(claims[key].value, min(ends)), max(ends))
    return _near(claims, key, nearest, {**exact, key: abs(nearest)})
