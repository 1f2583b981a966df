"""The searches for a day's staffing: by theory, and by anything that can try a whole day."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from math import inf

from analytical.day import Day
from analytical.overtime import is_wasteful, wasteful_gaps, without_gaps
from analytical.stage import OF_WAITS, Staff, Stage
from waitline.centre.staff.search import first_good, meets
from waitline.core.errors import InputError
from waitline.core.limits import AGENTS

PASSES = 5
HORIZON = 100  # intervals: nobody waits for staff that comes later than this
STRIDE = 4  # intervals this far apart hardly touch each other, so they can be tried together
Bounds = Mapping[str, float]
# From the staff of each interval to its measures.
Trial = Callable[[Sequence[int]], Iterable[Mapping[str, float]]]


def fits(bounds: Bounds, measures: Mapping[str, float]) -> dict[str, bool]:
    """Say which targets an interval meets. One with nobody to measure has none to miss."""
    return {
        key: meets(key, measures[key], bound) for key, bound in bounds.items() if key in measures
    }


def missed(bounds: Bounds, intervals: Iterable[Mapping[str, float]]) -> list[int]:
    """List the intervals that miss a target."""
    return [i for i, measures in enumerate(intervals) if not all(fits(bounds, measures).values())]


def fewest_staff(
    day: Day,
    bounds: Bounds,
    guess: Sequence[int],
    least: Sequence[int],
    progress: Callable[[float], None],
) -> list[int]:
    """Find a staffing that meets every target, and has no wasteful gap and no channel to spare.

    A pass gives each interval in turn the fewest channels with which it and those before it meet
    the targets, taking later staff from the pass before. The first counts on no rise in staff,
    which the guess may overstate. A pass that changes nothing is the proof.
    """
    staff, stage = list(guess), None

    def trial(numbers: Sequence[int]) -> list[dict[str, float]]:
        return [stage.measures(numbers, bounds) for stage in day.stages(numbers)]

    for done in range(PASSES):
        earlier, stage = list(staff), stage if day.running else None
        for index, old in enumerate(earlier):
            progress(1 - 0.5**done * (1 - index / len(staff) / 2))
            # At first the guess is likely to be as far out as it was for the interval before.
            start = old + (staff[index - 1] - earlier[index - 1] if index and not done else 0)
            good = partial(_good, day, bounds, staff, stage, index, not done)
            found = first_good(good, start, 1, least[index], max(AGENTS, 2 * old))
            if found is None:
                raise _too_many()
            staff[index], stage = found, day.stage(stage, found)
        if done and staff == earlier and not missed(bounds, trial(tuple(staff))):
            return staff
    # The passes went in circles.
    if day.running:  # each trial takes laps, so first rule out the cuts that fail at once
        staff = adjusted(day, trial, bounds, staff, staff, len(staff))
        least = list(map(max, least, floors(day, bounds, staff, staff)))
    return adjusted(day, trial, bounds, staff, least, len(staff))


def floors(day: Day, bounds: Bounds, staff: Sequence[int], need: Sequence[int]) -> list[int]:
    """Give the fewest channels that each interval could do with, if the others kept theirs."""
    found, stage = [], day.lead_in(staff)
    for index, servers in enumerate(staff):
        good = partial(_good, day, bounds, list(staff), stage, index, False)
        fewest = first_good(good, need[index] - 1, 1, min(1, need[index]), servers)
        found.append(servers if fewest is None else fewest)
        stage = day.stage(stage, servers)
    return found


def _good(
    day: Day,
    bounds: Bounds,
    staff: list[int],
    before: Stage | None,
    index: int,
    no_rise: bool,
    servers: int,
) -> bool:
    """Say whether an interval meets the targets, as do those whose callers may wait into it."""
    trying = [*staff]
    trying[index] = servers
    if no_rise:
        ahead = slice(index + 1, index + 1 + HORIZON)
        trying[ahead] = [min(x, max(1, servers)) for x in staff[ahead]]
    if is_wasteful(before, trying):
        return False
    reach = 1 + int((day.within or 0) / min(day.lengths))
    reach += 0 if OF_WAITS.isdisjoint(bounds) else 3
    fixed = tuple(trying)
    stage: Stage | None = day.stage(before, servers)
    for _ in range(1 + min(reach, index if no_rise else reach)):
        if stage and missed(bounds, [stage.measures(fixed, bounds)]):
            return False
        stage = stage and stage.before
    return True


def _too_many() -> InputError:
    """Make the error for targets that are out of reach."""
    return InputError(
        f"the targets cannot be met with {AGENTS:,} channels, the most that plan takes"
    )


def adjusted(
    day: Day, trial: Trial, bounds: Bounds, staff: list[int], least: Staff, stride: int = STRIDE
) -> list[int]:
    """Add channels where a target is missed or a gap is wasteful, and then take away the spare."""
    once = lru_cache(maxsize=8)(lambda numbers: list(trial(numbers)))

    def tried(numbers: Sequence[int]) -> Sequence[Mapping[str, float]]:
        return once(tuple(numbers))

    rounds = 0
    while short := missed(bounds, tried(staff := without_gaps(day, staff))):
        rounds += 1
        for index in short:
            staff[index] += 1 + rounds // 4
            if rounds > 8 and index + 1 < len(staff):  # its last arrivals need the next staff
                staff[index + 1] += 1
        if max(staff) > 2 * AGENTS:
            raise _too_many()
    # Those with most room go first, or the others would use it up and so pin them.
    for most in (0.75, inf):
        open_, held = set(range(len(staff))), set[int]()
        while open_ := {
            i for i in open_ if staff[i] > least[i] and _used(bounds, tried(staff)[i]) <= most
        }:
            for offset in range(stride):
                together = [index for index in sorted(open_) if index % stride == offset]
                held |= set(together) & set(together and wasteful_gaps(day, _less(staff, together)))
                spare = _spare(day, tried, bounds, staff, [i for i in together if i not in held])
                staff = _less(staff, spare)
                # With less staff elsewhere, a channel that was needed is needed still.
                open_ -= set(together) - set(spare)
                if spare:  # but a gap may have grown long enough to pay
                    open_, held = open_ | {i for i in held if staff[i] > least[i]}, set()
    return staff


def _used(bounds: Bounds, measures: Mapping[str, float]) -> float:
    """Give the share of what its tightest target allows that an interval uses."""
    shares = (
        (1 - measures[key]) / (1 - bound) if key == "service_level" else measures[key] / bound
        for key, bound in bounds.items()
        if key in measures
    )
    return max(shares, default=0.0)


def _spare(day: Day, trial: Trial, bounds: Bounds, staff: list[int], tried: list[int]) -> list[int]:
    """Give those of some intervals that can each lose a channel, and all at once."""
    while tried:
        fewer = _less(staff, tried)
        if not (short := wasteful_gaps(day, fewer) or missed(bounds, trial(fewer))):
            break
        # A miss is put down to the nearest of them before it, or else to the one just after.
        blamed = {max((i for i in tried if i <= miss + 1), default=tried[0]) for miss in short}
        tried = [index for index in tried if index not in blamed]
    return tried


def _less(staff: list[int], intervals: list[int]) -> list[int]:
    """Take a channel from each of some intervals."""
    return [servers - (index in intervals) for index, servers in enumerate(staff)]
