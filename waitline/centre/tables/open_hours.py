"""Opening hours: those that --open gives, and the usual ones of a file with stray calls."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import fsum

from waitline.core.errors import InputError, quoted
from waitline.core.inputs.units import DAY, HOUR

from .forms.dates import weekday_of
from .hints import Caution, Try, typed

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
WEEK = 7 * DAY
NIGHT = 2 * HOUR  # a gap this long across midnight is a closing, and no missing row
CLOSING = 8 * HOUR  # and so is one this long at any time
TIME = r"((?:[01]?\d|2[0-3]):[0-5]\d|24:00)"
HOURS = re.compile(rf"(\D*){TIME} ?- ?{TIME}")  # with the days before them, if any
QUIET, FEW = 0.2, 0.01  # stray calls: of a typical interval's calls in theirs, and of all calls


class OpenHours:
    """When a centre is open. Times are seconds from a Monday's midnight."""

    def __init__(self, texts: Sequence[str], has_weekdays: bool) -> None:
        """Read hours such as `08:00-17:00`, or `Mon-Wed,Fri 22:00-06:00` for nights."""
        self.spans: list[tuple[int, int]] = []  # each one's start and length
        for text in texts:
            if not text or HOURS.sub("", text).strip():
                raise _unreadable(text)
            days = list(range(7))
            for names, *times in HOURS.findall(text):
                days = _days_in(names, text) or days
                opens, closes = (int(x[:-3]) * HOUR + int(x[-2:]) * 60 for x in times)
                length = ((DAY if times[1] == "23:59" else closes) - opens) % DAY or DAY
                self.spans += [(day * DAY + opens, length) for day in days]
                if len(days) < 7 and not has_weekdays:
                    cause = "names days, and the rows have no weekdays; give only the hours"
                    raise InputError(f"--open {quoted(text)} {cause}")
        self.edges = {x % DAY for opens, length in self.spans for x in (opens, opens + length)}

    def __contains__(self, time: float) -> bool:
        """Say whether it is open at a time."""
        return any((time - opens) % WEEK < length for opens, length in self.spans)


def _unreadable(text: str) -> InputError:
    """Make the error that shows how hours are written."""
    example = '"Mon-Fri 08:00-17:00" "Sat,Sun 09:00-13:00"'
    return InputError(f"--open {quoted(text)}: write hours in double quotes, as in {example}")


def _days_in(names: str, text: str) -> list[int]:
    """Number the days of a list such as `Mon, Fri-Sun`."""
    days = []
    for first, last in re.findall(r"([^\s,;-]+)(?: ?- ?([^\s,;]*))?", names):
        begins, ends = weekday_of(first), weekday_of(last or first)
        if begins is None or ends is None:
            raise _unreadable(text)
        days += [(begins + later) % 7 for later in range((ends - begins) % 7 + 1)]
    return days


def calls_outside(inside: float, calls: float) -> str:
    """Write the note that counts the calls which --open leaves out."""
    if not inside:
        raise InputError(f"none of the {calls:,.8g} calls lies within --open")
    outside = abs(round(calls - inside, 2))
    return f"{outside:,.8g} of the {calls:,.8g} calls lie outside --open, and were left out."


def stray_calls(rows: Iterable[tuple[float, float, float]], has_weekdays: bool) -> list[Caution]:
    """Suggest --open if a few calls lie outside the usual hours. Rows are start, length, calls."""
    period, periods = WEEK if has_weekdays else DAY, set()
    totals: defaultdict[tuple[float, float], float] = defaultdict(float)
    for start, length, calls in (row for row in rows if row[2]):
        totals[start % period, start % period + length] += calls
        periods.add(start // period)
    every = fsum(totals.values())
    typical = fsum(calls**2 for calls in totals.values()) / (every or 1)
    starts, ends = ({span[side] % period for span in totals} for side in (0, 1))
    usual: list[list[float]] = []  # when each day opens and closes
    for (start, end), calls in sorted(totals.items()):
        # A time is stray if it has a call less often than not, or a call or two far from any other.
        alone, mean = start not in ends and end % period not in starts, calls / len(periods)
        if calls < QUIET * typical and (mean < 0.5 or (alone and mean <= 2)):
            continue
        if not usual or usual[-1][0] // DAY < start // DAY or is_night(usual[-1][1], start):
            usual.append([start, end])
        usual[-1][1] = end
    strays = fsum(x for (at, _), x in totals.items() if not any(a <= at < b for a, b in usual))
    if not 1 <= strays <= FEW * every:
        return []
    days = defaultdict(list)
    for start, end in usual:
        days[f"{clock_time(start)}-{clock_time(end)}"].append(WEEKDAYS[int(start // DAY)])
    hours = (f"{_listed(names)} " * has_weekdays + times for times, names in days.items())
    option = {"open": tuple(hours)}
    text = f"{strays:,.8g} call(s) lie outside the usual hours; {typed(option)} leaves them out."
    return [Caution.of(text, [Try(option)])]


def _listed(names: list[str]) -> str:
    """Write some days, as a range if they follow one another."""
    in_a_row = names[2:] and ",".join(names) in ",".join(WEEKDAYS)
    return f"{names[0]}-{names[-1]}" if in_a_row else ",".join(names)


def is_night(ends: float, begins: float) -> bool:
    """Say whether a gap on the centre's clock is plainly a closing, as 17:00 to 8:00 is."""
    return begins - ends >= (NIGHT if (ends - 1) // DAY < begins // DAY else CLOSING)


def clock_time(seconds: float) -> str:
    """Write a time of day."""
    minutes, rest = divmod(round(seconds) % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")
