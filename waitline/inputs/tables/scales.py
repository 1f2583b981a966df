"""Brings a log's columns to one unit, and to whole ticks of it."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from itertools import repeat
from math import fsum
from operator import mul

from ..units import UNITS
from .table import Hints, Table, Times

UNIT_CURE = "Say what they are with --unit seconds, --unit minutes or --unit hours"


def units_of(
    table: Table, arrivals: Times, services: Times, hints: Hints
) -> tuple[str | None, list[float]]:
    """Give the report's unit, and that of each column in seconds (1 if none is known)."""
    own = [times.unit or hints.unit for times in (arrivals, services)]
    if own[1] is None and arrivals.how in ("Unix seconds", "Unix milliseconds"):
        mean = fsum(services.values) / len(services.values)
        if arrivals.how == "Unix seconds" or mean >= 5000:
            name = arrivals.how.removeprefix("Unix ")
            table.notes.append(
                f"{services.column} states no unit, and was read in {name} like the arrivals; "
                "--unit gives another."
            )
            return "seconds", [1, 1 if name == "seconds" else 0.001]
    if None in own and (arrivals.form, services.form) != ("number", "number"):
        bare = services if own[0] else arrivals
        raise table.refusal(
            f"{table.where(bare.column, 0, bare.column.heading or 'the number')}: plain numbers "
            "beside times",
            UNIT_CURE,
        )
    plain = [
        name for name, times in zip(own, (arrivals, services)) if name and times.form == "number"
    ]
    unit = hints.unit or (plain[-1] if plain else own[0])
    return unit, [UNITS.get(name or unit or "", 1) for name in own]


def ticks_for(columns: Sequence[Times], sizes: Sequence[float]) -> float:
    """Give the ticks in a second (or in the log's unit), or 0 if whole ones cannot be had."""
    decimals = max(times.decimals for times in columns)
    largest = max(
        max(max(times.values), -min(times.values)) * size for times, size in zip(columns, sizes)
    )
    return 10.0**decimals if decimals <= 15 and largest * 10**decimals <= 2**50 else 0


def in_ticks(values: array[float], size: float, ticks: float) -> array[float]:
    """Scale values of a unit of `size` seconds."""
    if ticks <= 1 and size == 1:
        return values
    whole: Iterable[float] = (
        map(float.__round__, map(mul, values, repeat(ticks))) if ticks > 1 else values
    )
    return array("d", map(mul, whole, repeat(size)) if size != 1 else whole)
