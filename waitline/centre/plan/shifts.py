"""Shifts on offer, where each may lie, and the fewest paid hours that meet the targets."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from math import fsum, gcd, inf
from operator import mul
from typing import Any, NamedTuple

from analytical.day import Day
from analytical.overtime import Spell, after_spell, changing_hands, wasteful_gaps
from waitline.centre.staff.search import at_channels, scheduled
from waitline.core.errors import InputError, quoted, refusing
from waitline.core.inputs.numbers import DURATION
from waitline.core.inputs.units import Timed

from .stretches import Stretch

# The search is limited in nodes, since a limit on its time would make the roster depend on luck.
SOLVER_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_max_nodes": 200}
SAME_TIME = 1e-3  # seconds
ROUNDS = 4  # of covering afresh; later ones have not been seen to gain
MOST_REPAIRS = 30
GRAIN = 600  # seconds: a leaver's overtime is charged in whole ones, so short calls have none
Staff = Sequence[int]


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
    spells: tuple[Spell, ...]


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
        ends_in_time = cuts[-1] < min(len(edges), start + size + 1)
        if ends_in_time and all(edges[cut] < time + SAME_TIME for cut, time in zip(cuts, times)):
            spells = zip(cuts[::2], cuts[1::2])
            works = tuple(index % size for first, last in spells for index in range(first, last))
            lasts = ((cut - 1) % size for cut in cuts[1::2])
            found.append(Placement(start, shift, works, tuple(zip(lasts, shift.parts[::2]))))
    return found


def check_shifts(
    stretches: Sequence[Stretch], shifts: Sequence[Shift], strays: Sequence[str]
) -> None:
    """Refuse a shift that fits nowhere, and shifts that leave some calls with nobody."""
    solver()
    placed = {shift: [placements_of(each, shift) for each in stretches] for shift in shifts}
    for shift in (shift for shift in shifts if not any(placed[shift])):
        raise InputError(f"--shifts {quoted(shift.name)} {_misfit(stretches, shift)}")
    for number, stretch in enumerate(stretches):
        covered = {i for shift in shifts for each in placed[shift][number] for i in each.works}
        for index, interval in enumerate(stretch.intervals):
            if interval.calls and index not in covered:
                cure = "Add a shorter one to --shifts, or one with its break elsewhere"
                raise InputError(
                    f"no shift on offer can be at work at {interval.start}, within the "
                    f"{_open_hours(stretch):g} hours that are open then. "
                    + (strays[0] if strays else cure)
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


def cheapest_cover(
    placements: Sequence[Placement], costs: Sequence[int], need: Staff, excess: Sequence[float]
) -> tuple[list[int], bool]:
    """Give the heads on each placement, and whether no cover costs less for certain.

    If each placement has an `excess`, that of all the heads must come to 0 or less.
    """
    highspy = solver()
    model, size = highspy.Highs(), len(need)
    unit = gcd(*costs)  # with whole costs, a gap below 1 is none
    for name, value in SOLVER_OPTIONS.items():
        model.setOptionValue(name, value)
    model.addRows(size, need, [highspy.kHighsInf] * size, 0, [], [], [])
    for column, (each, cost) in enumerate(zip(placements, costs)):
        count, most = len(each.works), highspy.kHighsInf if excess else max(need)
        model.addCol(cost // unit, 0, most, count, each.works, [1] * count)
        model.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    if excess:
        model.addRow(-highspy.kHighsInf, 0, len(excess), list(range(len(excess))), excess)
    # A thread's first model fixes its `threads` for all later ones, so ours avoid the caller's.
    with ThreadPoolExecutor(1) as apart:
        apart.submit(model.run).result()
    status, solution = model.getModelStatus(), model.getSolution()
    if excess and status == highspy.HighsModelStatus.kInfeasible:
        raise InputError("the first of --shifts cannot cover every interval; raise --other-shifts")
    if model.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        name = model.modelStatusToString(status)
        raise InputError(f'HiGHS, which chooses the shifts, found none; its status is "{name}"')
    return list(map(round, solution.col_value)), status == highspy.HighsModelStatus.kOptimal


class Roster:
    """The search for one stretch's shifts. A list of heads has a number for each placement."""

    def __init__(
        self,
        stretch: Stretch,
        shifts: Sequence[Shift],
        shrinkage: float | None,
        short: Callable[[Staff], Iterator[int]],
        day: Day,
        need: Staff,
        other_shifts: float | None = None,
    ) -> None:
        """`short` yields the intervals in which some staff misses a target."""
        self.placements: list[Placement] = [
            each for shift in shifts for each in placements_of(stretch, shift)
        ]
        # What a head adds to the other shifts beyond their share. A day may have only others.
        others = [each.shift != shifts[0] for each in self.placements]
        self.excess = [x - other_shifts for x in others if other_shifts is not None]
        if all(others):
            self.excess = []
        self.covered = {index for each in self.placements for index in each.works}
        self.intervals, self.shrinkage, self.short = stretch.intervals, shrinkage, short
        self.day, self.costs = day, [max(1, round(each.shift.paid)) for each in self.placements]
        for column, each in enumerate(self.placements):
            grains = (int(after_spell(day, need, spell) / GRAIN) for spell in each.spells)
            self.costs[column] += GRAIN * sum(grains)
        self.proved = True  # that each cover is the cheapest

    def hours(self, heads: Sequence[int]) -> float:
        """Give the paid hours."""
        return fsum(count * each.shift.paid for count, each in zip(heads, self.placements)) / 3600

    def relieved(self, heads: Sequence[int]) -> list[float]:
        """Count the channels that stay open after each interval, but change hands."""
        spells = ((x, count) for count, each in zip(heads, self.placements) for x in each.spells)
        changes = changing_hands(self.day, self.on_shift(heads), spells)
        return [count * (1 - (self.shrinkage or 0)) for count in changes]

    def on_shift(self, heads: Sequence[int]) -> list[int]:
        """Count the heads at work in each interval."""
        working = [0] * len(self.intervals)
        for count, each in zip(heads, self.placements):
            for index in each.works if count else ():
                working[index] += count
        return working

    def channels(self, heads: Sequence[int]) -> list[int]:
        """Count the channels that those heads keep open."""
        return [at_channels(count, self.shrinkage) for count in self.on_shift(heads)]

    def cover(self, need: Staff) -> list[int]:
        """Give the cheapest heads that keep so many channels open, where any shift can."""
        wanted = [scheduled(x, self.shrinkage) * (i in self.covered) for i, x in enumerate(need)]
        heads, proved = cheapest_cover(self.placements, self.costs, wanted, self.excess)
        self.proved &= proved
        return heads

    def meeting(self, need: Staff, most: float = inf) -> list[int] | None:
        """Cover a need, and raise it wherever a target is then missed, up to some cost."""
        need = list(need)
        for _ in range(MOST_REPAIRS):
            heads = self.cover(need)
            if sum(map(mul, heads, self.costs)) >= most:
                break
            channels = self.channels(heads)
            if not (missed := list(self.short(channels))):
                return heads
            for index in missed:
                need[index] = channels[index] + 1
        return None

    def leanest(
        self,
        need: Staff,
        floors: Callable[[Staff], Staff] | None,
        progress: Callable[[float], None],
    ) -> list[int]:
        """Find heads that meet every target, and of which none can go but by a wasteful gap.

        A surplus shortens the line for the intervals after it. `floors` gives what each then
        needs, and covering that afresh can move shifts, where dropping can only remove them.
        """
        heads = self.meeting(need)
        if not heads:
            raise InputError("these shifts cannot meet the targets; offer a shorter one as well")
        least: Staff = [min(1, servers) for servers in need]
        for done in range(ROUNDS + 1 if floors else 0):
            progress(done / ROUNDS / 2)
            least = floors(self.channels(heads)) if floors else least
            better = (
                self.meeting(least, sum(map(mul, heads, self.costs))) if done < ROUNDS else None
            )
            if not better:
                break
            heads = better
        longest_first = sorted(range(len(heads)), key=lambda i: -self.placements[i].shift.paid)
        for done, column in enumerate(longest_first):
            progress((1 + done / len(heads)) / 2)
            while heads[column]:
                fewer = [count - (i == column) for i, count in enumerate(heads)]
                channels = self.channels(fewer)
                too_few = any(have < floor for have, floor in zip(channels, least))
                beyond_share = fsum(x * count for x, count in zip(self.excess, fewer)) > 1e-9
                if too_few or beyond_share or next(self.short(channels), None) is not None:
                    break
                if set(wasteful_gaps(self.day, channels)) & set(self.placements[column].works):
                    break
                heads = fewer
        return heads
