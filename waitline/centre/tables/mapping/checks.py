"""What must hold between columns, in any language. Each threshold is named, with its reason."""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from itertools import islice, repeat
from math import fsum, isfinite, nan
from operator import gt, mod, sub

from waitline.core.inputs.units import DAY, HOUR

from .fields import Field

NEARLY_ALL = 0.9  # of the rows: typed logs have slips, and by chance only half are in order
MOST = 0.7  # of the starts are after their arrivals, or else that column is something else
ENOUGH_ROWS = 5  # for arithmetic alone to give a role; in fewer, any columns may be in order
MANY_ROWS = 10  # for the order of one column alone to outweigh its heading
MAJORITY = 0.5  # of the rows are in order by chance
NEAR = 6 * HOUR  # between times of day that follow one another; round the clock, any two do
MANY_VALUES = 25  # different ones are enough for times, however often each comes
PACE = 0.75  # of the times from one column to the next are short beside the whole log
LONGEST_SPAN = 0.75  # of the clock's round: a time that much later is a little earlier
NIGHT_FACTOR = 3  # a service past midnight that outlasts nine in ten by this much is a slip
SAME_TOTAL = 0.25  # two columns that agree only within their rounding must agree in total too
RARE = 0.05  # of the rows; times that are equal less often may be so by chance
BY_CHANCE = 7  # rows that chance would put out of order; with none, the odds are 1 in 1,000


def share(flags: Sequence[bool]) -> float:
    """Give the share of flags that are true, or 0 of none."""
    return sum(flags) / len(flags) if flags else 0.0


def quantile(values: Sequence[float], part: float) -> float:
    """Give the value below which a part of some values lies, or 0 of none."""
    return sorted(values)[int(part * (len(values) - 1))] if values else 0.0


def steps_back(values: Sequence[float]) -> int:
    """Count the places where a column falls."""
    return sum(map(gt, values, islice(values, 1, None)))


def disorder(values: Sequence[float]) -> int:
    """Count the steps against a column's main direction, whether that is up or down."""
    return min(steps_back(values), steps_back(values[::-1]))


def runs_with_rows(values: Sequence[float]) -> bool:
    """Say whether values rise or fall down the table, as the times 2, 5, 9, 14, 20 do."""
    third = len(values) // 3
    if len(values) < ENOUGH_ROWS or 2 * len(set(values)) < min(len(values), 2 * MANY_VALUES):
        return False
    first, last = values[:third], values[-third:]
    apart = third >= 3 and (max(first) < min(last) or max(last) < min(first))
    return apart or disorder(values) <= (1 - NEARLY_ALL) * len(values)


def comparable(first: Field, second: Field) -> bool:
    """Say whether two columns are on one scale: 9:05 and 2024-01-31 9:00 are, but not 545."""
    axes = {first.form.axis, second.form.axis}
    return len(axes) == 1 or axes in ({"clock", "dated"}, {"clock", "length"})


def between(
    earlier: Sequence[float], later: Sequence[float], period: float, night: float = DAY
) -> array[float]:
    """Give the time from each value to a later one, on a clock that goes round in `period`.

    With no period the times have dates. A time a little before the other is a fault, and is left
    negative to be seen as one; so is one that would be more than `night` later, on the next day.
    """
    if not period:
        return array("d", map(sub, later, earlier))
    most, round_once = LONGEST_SPAN * period, map(mod, map(sub, later, earlier), repeat(period))
    pairs = zip(round_once, later)  # a span that is above `end % period` began before midnight
    found = (x - period if x > most or (x > night and x > end % period) else x for x, end in pairs)
    return array("d", found)


def spans(first: Field, second: Field, period: float) -> Sequence[float]:
    """Give the sample's times from one column to another. A time of 0:00:00 gives NaN."""
    found = between(first.sample, second.sample, period)
    if "clock" not in (first.form.axis, second.form.axis):
        return found
    return [x if a and b else nan for x, a, b in zip(found, first.sample, second.sample)]


def longest_night(lengths: Sequence[float]) -> float:
    """Give the longest service that is believed to have run past midnight."""
    return max(NEAR, NIGHT_FACTOR * quantile([x for x in lengths if x >= 0], NEARLY_ALL))


def in_order(lengths: Sequence[float], on_clock: bool) -> float:
    """Give the share of rows in which one time is at or after another, from their `spans`."""
    return share([x >= 0 and not (on_clock and x > NEAR) for x in lengths if isfinite(x)])


def keeps_pace(lengths: Sequence[float], later: Field) -> bool:
    """Say whether a time moves with an earlier one, as 9:05 with 9:00 and 11:04 with 11:00."""
    known = [x for x in lengths if isfinite(x)]
    reach = max(later.known, default=0) - min(later.known, default=0)
    return len(known) >= ENOUGH_ROWS and any(known) and quantile(known, PACE) < reach / 2


def rounding_step(field: Field) -> float:
    """Give the step to which a column was rounded: 60 for 9:00, 9:07, and 0.1 for 2.5, 3.1."""
    if field.form.axis != "number" and all(value % 60 == 0 for value in field.known):
        return 60
    return (field.size or 1) * 10.0**-field.decimals


def agreement(values: Sequence[float], wanted: Sequence[float], slack: float) -> float:
    """Give the share of rows in which two lengths are equal, but for rounding."""
    pairs = [(x, y) for x, y in zip(values, wanted) if isfinite(x + y) and y >= 0]
    pairs = [(x, y) for x, y in pairs if x or y] or pairs
    close = [(x, y) for x, y in pairs if abs(x - y) <= slack * (1 + 1e-9)]
    own, other = fsum(x for x, _ in close), fsum(y for _, y in close)
    return len(close) / len(pairs) if pairs and abs(own - other) <= SAME_TOTAL * other else 0.0


def equal_as(
    length: Field, others: Sequence[Field], wanted: Sequence[float], *sources: Field
) -> Field | None:
    """Find the form in which a column equals some spans: beside 9:00 and 9:05, 5 is minutes."""
    slack, unitless = max(map(rounding_step, sources)), not sources[0].size
    stated = [length] if (length.size or unitless) and not length.doubt else []
    for field in stated if unitless or length.addends else [*stated, *others]:
        scale = (field.size or 1) if unitless else 1  # plain times are in the unit of the lengths
        values = [value / scale for value in field.sample]
        if agreement(values, wanted, max(slack, rounding_step(field) / scale)) >= NEARLY_ALL:
            return field
    return None


def includes(whole: Field, part: Field, by_heading: bool) -> bool:
    """Say whether one length holds another, as 9, 4, 7 may 6, 0, 5: always, not by chance."""
    pairs = [(x, y) for x, y in zip(whole.sample, part.sample) if x > 0 and y >= 0]
    if not pairs or bool(whole.size) != bool(part.size) or any(x < y for x, y in pairs):
        return False
    wholes = sorted(x for x, _ in pairs)
    return by_heading or sum(bisect_left(wholes, y) for _, y in pairs) / len(pairs) >= BY_CHANCE


def handovers(arrival: Field, start: Field, end: Field) -> tuple[float, float]:
    """Give the shares of services that begin at their arrival, and as another ends, as in a queue.

    A share that is small enough to be chance is given as 0.
    """
    ends, rows = set(end.known), list(zip(arrival.sample, start.sample, end.sample))
    unwaited = share([s == a for a, s, _ in rows if isfinite(a + s)])
    waited, step = [(s, e) for a, s, e in rows if s > a], rounding_step(start)
    exact, by_chance = (share([s + x in ends and s + x != e for s, e in waited]) for x in (0, step))
    beyond_chance = exact >= 2 * by_chance or exact >= NEARLY_ALL
    handed = (exact - by_chance) * (1 - unwaited) if beyond_chance else 0
    return unwaited if unwaited >= RARE else 0, handed if handed >= RARE else 0


def overtaken(times: Sequence[tuple[float, float]]) -> int:
    """Count the (arrival, start) pairs that a later arrival passed, as (1, 9) by (2, 3)."""
    count, earliest = 0, float("inf")
    for _, start in sorted(times, reverse=True):
        count += start > earliest
        earliest = min(earliest, start)
    return count
