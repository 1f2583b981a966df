"""Shifts on offer, where each may lie, and the cheapest heads that cover a need."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from math import fsum, gcd
from typing import Any, NamedTuple

from waitline.core.errors import InputError, quoted, refusing
from waitline.core.inputs.numbers import DURATION
from waitline.core.inputs.units import Timed

from .stretches import Stretch

MOST_NODES = 200  # of HiGHS's search. A limit on its time would make the roster depend on luck
SAME_TIME = 1e-3  # seconds


class Shift(NamedTuple):
    """A shift on offer. Its parts are seconds of work, of unpaid break, of work again..."""

    name: str
    parts: tuple[float, ...]

    @property
    def paid(self) -> float:
        """Give the seconds that are paid."""
        return fsum(self.parts[::2])


class Placement(NamedTuple):
    """A shift that starts in some interval, and the intervals in which it works."""

    start: int
    shift: Shift
    works: tuple[int, ...]


def read_shift(text: str) -> Shift:
    """Read a shift such as 8h or 4h+30min+4h."""
    with refusing(f"--shifts {quoted(text)}"):
        if re.search(r"[a-z][,;]", text):
            raise ValueError("put a space between shifts, as in 8h 4h")
        parts = [DURATION.read(part.strip()) for part in text.split("+")]
        if not all(isinstance(part, Timed) for part in parts):
            raise ValueError("each length needs its unit, as in 8h or 4h+30min+4h")
        if not len(parts) % 2:
            raise ValueError("write work, an unpaid break and work, as in 4h+30min+4h")
    return Shift("".join(text.split()), tuple(map(float, parts)))


def solver() -> Any:
    """Import HiGHS."""
    try:
        import highspy
    except ImportError:
        raise InputError(
            '--shifts needs the extra "shifts": pip install ".[shifts]" in Waitline\'s folder'
        ) from None
    return highspy


def placements_of(stretch: Stretch, shift: Shift) -> list[Placement]:
    """List where a shift fits: in open hours, and changing only where intervals do."""
    intervals, found = stretch.intervals, []
    size, opens = len(intervals), 0
    while not (stretch.running or intervals[opens].calls):
        opens += 1
    lengths = [each.length for each in intervals] * (1 + stretch.running)
    edges = list(accumulate(lengths, initial=0.0))
    for start in range(opens, size):
        times = list(accumulate(shift.parts, initial=edges[start]))
        cuts = [bisect_left(edges, time - SAME_TIME) for time in times]
        if cuts[-1] < min(len(edges), start + size + 1) and all(
            edges[cut] < time + SAME_TIME for cut, time in zip(cuts, times)
        ):
            spells = zip(cuts[::2], cuts[1::2])
            works = tuple(index % size for first, last in spells for index in range(first, last))
            found.append(Placement(start, shift, works))
    return found


def check_shifts(stretches: Sequence[Stretch], shifts: Sequence[Shift]) -> None:
    """Refuse a shift that fits nowhere, and shifts that leave some calls with nobody."""
    solver()
    placed = {shift: [placements_of(each, shift) for each in stretches] for shift in shifts}
    for shift in (shift for shift in shifts if not any(placed[shift])):
        raise InputError(f"--shifts {quoted(shift.name)} {_misfit(stretches, shift)}")
    for number, stretch in enumerate(stretches):
        covered = {i for shift in shifts for each in placed[shift][number] for i in each.works}
        for index, interval in enumerate(stretch.intervals):
            if interval.calls and index not in covered:
                raise InputError(
                    f"no shift on offer can be at work at {interval.start}, within the "
                    f"{_open_hours(stretch):g} hours that are open then; add a shorter one to "
                    "--shifts, or one with its break elsewhere"
                )


def _misfit(stretches: Sequence[Stretch], shift: Shift) -> str:
    """Say why a shift fits nowhere."""
    longest, whole = max(map(_open_hours, stretches), default=0.0), fsum(shift.parts) / 3600
    if whole > longest:
        return f"lasts {whole:g} h, but the centre is open for {longest:g} h at a stretch"
    step = max(each.length for stretch in stretches for each in stretch.intervals)
    return f"does not fit the step: each part must be whole intervals of {step / 60:g} minutes"


def _open_hours(stretch: Stretch) -> float:
    """Give the hours from a stretch's first calls to its end."""
    called = accumulate(bool(each.calls) or stretch.running for each in stretch.intervals)
    return fsum(each.length for each, open_ in zip(stretch.intervals, called) if open_) / 3600


def cheapest_cover(placements: Sequence[Placement], need: Sequence[int]) -> tuple[list[int], bool]:
    """Give the heads on each placement, and whether no cover has fewer paid hours for certain."""
    highspy = solver()
    model, size = highspy.Highs(), len(need)
    paid = [max(1, round(each.shift.paid)) for each in placements]
    unit = gcd(*paid)  # with whole costs, a gap below 1 is none
    for name, value in (
        ("output_flag", False),
        ("threads", 1),
        ("mip_rel_gap", 0.0),
        ("mip_max_nodes", MOST_NODES),
    ):
        model.setOptionValue(name, value)
    model.addRows(size, need, [highspy.kHighsInf] * size, 0, [], [], [])
    for column, (each, cost) in enumerate(zip(placements, paid)):
        count = len(each.works)
        model.addCol(cost // unit, 0, max(need), count, each.works, [1] * count)
        model.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    model.run()
    heads = [round(value) for value in model.getSolution().col_value]
    return heads, model.getModelStatus() == highspy.HighsModelStatus.kOptimal
