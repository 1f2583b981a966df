"""The work of a day that is done by those whose interval or shift has ended."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count, islice
from math import expm1, fsum, inf
from operator import mul

from .day import Day
from .evolution import mixed
from .stage import DayModel, Staff, Stage

# Staff that falls by more than its load leaves work for the fresh ones, and pays time and a half
# for its overtime. At plain time a sawtooth still gains, as its leavers are paid only while busy.
PREMIUM = 1.5
Spell = tuple[int, float]  # of work without a break: its last interval, and its length


def between(stage: Stage, low: int, high: float) -> float:
    """Give the mean number of places above `low`, and up to `high`, that are taken at the end."""
    present = mixed(stage.end.present, stage.day.weights)
    taken = (max(0, min(number, high) - low) for number in count(present.first))
    return fsum(map(mul, present.values, taken))


def time_left(stage: Stage) -> float:
    """Give the mean time that a service under way at an interval's end has yet to run."""
    under_way = stage.end.under_way
    if busy := fsum(under_way.values()):
        return fsum(mean * number for mean, number in under_way.items()) / busy
    return stage.day.means[stage.index]


def begun_in(day: DayModel, spell: Spell) -> float:
    """Give the chance that a call under way at a spell's end began in that spell.

    An older one is still with whoever was relieved, and has been counted as theirs.
    """
    last, length = spell
    return -expm1(-length / day.means[last])


def after_spell(day: DayModel, staff: Staff, spell: Spell) -> float:
    """Guess one person's overtime after a spell, from the load on each channel of some staff."""
    last, mean = spell[0], day.means[spell[0]]
    return min(1.0, day.rates[last] * mean / max(1, staff[last])) * begun_in(day, spell) * mean


def changing_hands(
    day: DayModel, heads: Staff, spells: Iterable[tuple[Spell, float]]
) -> list[float]:
    """Count those who are relieved after each interval, from the number who work each spell."""
    going, own = [0.0] * len(heads), [0.0] * len(heads)
    for spell, number in spells:
        going[spell[0]] += number
        own[spell[0]] += number * begun_in(day, spell)
    falls = (max(0, now - later) for now, later in zip(heads, [*heads[1:], heads[0] * day.running]))
    return [own[i] and own[i] * (1 - fall / going[i]) for i, fall in enumerate(falls)]


def overtime(day: Day, staff: Staff, relieved: Sequence[float] = ()) -> float:
    """Give the mean time worked after falls in staff, after closing and after changes of shift.

    `relieved` counts the channels that stay open after each interval, but change hands.
    """
    staff, times = tuple(staff), []
    for index, stage in enumerate(day.stages(staff)):
        closes = index + 1 == len(staff) and not day.running
        staying = 0 if closes else min(stage.servers, staff[(index + 1) % len(staff)])
        if staying < stage.servers:  # idle channels go first
            times.append(between(stage, staying, stage.servers) * time_left(stage))
        if staying and relieved:
            times.append(relieved[index] * between(stage, 0, staying) / staying * time_left(stage))
        if closes:
            giving_up = day.quit_rate and day.quit_rate * stage.carried(staff)
            times.append(max(0.0, between(stage, stage.servers, inf) - giving_up) * day.means[-1])
    return fsum(times)


def time_closed(day: DayModel, staff: Staff, first: int, longest: float) -> float:
    """Give the time from an interval's start until staff is above its own; inf if that is long."""
    size, time = len(staff), 0.0
    for place in range(first, first + size if day.running else size):
        if time >= longest:
            break
        if staff[place % size] > staff[first]:
            return time
        time += day.lengths[place % size]
    return inf


def is_wasteful(before: Stage | None, staff: Staff) -> bool:
    """Say whether a channel that closes after an interval opens again too soon to repay that.

    It saves the time until then, and costs the overtime of whoever is busy on it. The lowest
    channel that closes is the likeliest to be busy and the first to open, so it decides.
    """
    if not before:
        return False
    day, first = before.day, (before.index + 1) % len(staff)
    fall = before.servers - staff[first]
    relief = before.rate * day.means[before.index] - day.rates[first] * day.means[first]
    if_busy = time_left(before) * (PREMIUM if fall > relief else 1.0)
    saved = time_closed(day, staff, first, if_busy) if fall > 0 else inf
    return saved < if_busy and saved < if_busy * between(before, staff[first], staff[first] + 1)


def wasteful_gaps(day: Day, staff: Staff) -> list[int]:
    """List the intervals that send busy people home only to call in fresh ones."""
    longest, places = PREMIUM * max(day.means), range(0 if day.running else 1, len(staff))
    falls = (i for i in places if staff[i] < staff[i - 1])
    brief = [i for i in falls if time_closed(day, staff, i, longest) < inf]
    if not brief:
        return []
    stages = list(islice(day.stages(staff), None if day.running else brief[-1]))
    return [i for i in brief if is_wasteful(stages[i - 1], staff)]


def without_gaps(day: Day, staff: Staff) -> list[int]:
    """Keep channels open until no gap is wasteful."""
    while gaps := wasteful_gaps(day, staff):
        staff = [servers + (index in gaps) for index, servers in enumerate(staff)]
    return list(staff)
