"""The searches for a day's staffing: by theory, and by anything that can try a whole day."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from math import inf

from analytical.day import Day, Stage

from ..errors import InputError
from ..limits import AGENTS
from .search import first_good, meets

PASSES = 5
STRIDE = 4  # intervals this far apart hardly touch each other, so they can be tried together
Bounds = Mapping[str, float]
Trial = Callable[
    [Sequence[int]], Sequence[Mapping[str, float]]
]  # staff to each interval's measures


def fits(bounds: Bounds, measures: Mapping[str, float]) -> dict[str, bool]:
    """Say which targets an interval meets. One with nobody to measure has none to miss."""
    return {
        key: meets(key, measures[key], bound) for key, bound in bounds.items() if key in measures
    }


def missed(bounds: Bounds, intervals: Sequence[Mapping[str, float]]) -> list[int]:
    """List the intervals that miss a target."""
    return [i for i, measures in enumerate(intervals) if not all(fits(bounds, measures).values())]


def fewest_staff(
    day: Day,
    bounds: Bounds,
    guess: Sequence[int],
    least: Sequence[int],
    progress: Callable[[float], None],
) -> list[int]:
    """Find a staffing that meets every target, and in which no interval can lose a channel.

    A pass gives each interval in turn the fewest channels with which it and those before it meet
    the targets, taking later staff from the pass before. The first counts on no rise in staff,
    which the guess may overstate. A pass that changes nothing is the proof.
    """
    staff, waits = list(guess), bool(bounds.keys() & {"W", "Wq", "Pabandon"})
    reach = 1 + int((day.within or 0) / min(day.lengths)) + (3 if waits else 0)

    def good(before: Stage | None, index: int, first: bool, servers: int) -> bool:
        later = [min(x, max(1, servers)) if first else x for x in staff[index + 1 :]]
        trying = [*staff[:index], servers, *later]
        stage: Stage | None = day.stage(before, servers)
        while stage and stage.index >= index - reach:
            if missed(bounds, [stage.measures(trying, bounds)]):
                return False
            stage = stage.before
        return True

    def trial(numbers: Sequence[int]) -> list[dict[str, float]]:
        return [stage.measures(numbers, bounds) for stage in day.stages(numbers)]

    for done in range(PASSES):
        earlier, stage = list(staff), None
        for index, old in enumerate(earlier):
            progress(1 - 0.5**done * (1 - index / len(staff) / 2))
            # At first the guess is likely to be as far out as it was for the interval before.
            start = old + (staff[index - 1] - earlier[index - 1] if index and not done else 0)
            found = first_good(
                partial(good, stage, index, not done), start, 1, least[index], max(AGENTS, 2 * old)
            )
            if found is None:
                raise InputError(
                    f"the targets cannot be met with {AGENTS:,} channels, the most that plan takes"
                )
            staff[index], stage = found, day.stage(stage, found)
        if done and staff == earlier and not missed(bounds, trial(staff)):
            return staff
    return settled(
        trial, bounds, staff, least, stride=len(staff)
    )  # the passes went round in circles


def settled(
    trial: Trial, bounds: Bounds, staff: Sequence[int], least: Sequence[int], stride: int = STRIDE
) -> list[int]:
    """Add channels where a target is missed, and then take away each that is not needed."""
    once = cache(trial)

    def tried(numbers: Sequence[int]) -> Sequence[Mapping[str, float]]:
        return once(tuple(numbers))

    staff, rounds = list(staff), 0
    while short := missed(bounds, tried(staff)):
        rounds += 1
        for index in short:
            staff[index] += 1 + rounds // 4
            if rounds > 8 and index + 1 < len(staff):  # its last arrivals need the next staff
                staff[index + 1] += 1
        if max(staff) > 2 * AGENTS:
            raise InputError(
                f"the targets cannot be met with {AGENTS:,} channels, the most that plan takes"
            )
    # Those with most room go first, or the others would use it up and so pin them.
    for most in (0.75, inf):
        open_ = set(range(len(staff)))
        while open_ := {
            i for i in open_ if staff[i] > least[i] and _used(bounds, tried(staff)[i]) <= most
        }:
            for offset in range(stride):
                together = [index for index in sorted(open_) if index % stride == offset]
                spare = _spare(tried, bounds, staff, together)
                staff = _less(staff, spare)
                # With less staff elsewhere, a channel that was needed is needed still.
                open_ -= set(together) - set(spare)
    return staff


def _used(bounds: Bounds, measures: Mapping[str, float]) -> float:
    """Give the share of what its tightest target allows that an interval uses."""
    shares = (
        (1 - measures[key]) / (1 - bound) if key == "service_level" else measures[key] / bound
        for key, bound in bounds.items()
        if key in measures
    )
    return max(shares, default=0.0)


def _spare(trial: Trial, bounds: Bounds, staff: list[int], tried: list[int]) -> list[int]:
    """Give those of some intervals that can each lose a channel, and all at once."""
    while tried and (short := missed(bounds, trial(_less(staff, tried)))):
        # A miss is put down to the nearest of them before it, or else to the one just after.
        blamed = {max((i for i in tried if i <= miss + 1), default=tried[0]) for miss in short}
        tried = [index for index in tried if index not in blamed]
    return tried


def _less(staff: list[int], intervals: list[int]) -> list[int]:
    """Take a channel from each of some intervals."""
    return [servers - (index in intervals) for index, servers in enumerate(staff)]
