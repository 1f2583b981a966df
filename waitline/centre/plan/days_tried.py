"""Tries a staffing on simulated days, and gives each interval's measures over them all."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from operator import add
from statistics import fmean

from simulation import day as simulation
from simulation.fast.backend import PLAIN
from simulation.fast.day_kernel import FIELDS
from simulation.fast.days import compiled_for, drawn_day
from waitline.centre.tables.forecast import ForecastInterval
from waitline.core.judging.pooling import ratio
from waitline.core.judging.stats import sample_moments, student_95
from waitline.core.parallel.workers import Workers
from waitline.core.result import SHARES

from .stretches import Stretch

FEWEST_DAYS, MOST_DAYS = 30, 1000
CUSTOMERS = 250_000  # simulated for a day, if that makes enough days
EVENT_COST = 6  # a customer on the event loop takes as long as this many on the fast engine
Ratios = dict[str, tuple[Sequence[float], Sequence[float]]]  # each day's total, and its divisor


@dataclass(frozen=True)
class Rules:
    """How customers behave and are judged, and where their luck comes from. Times in seconds."""

    service: str
    patience: float | None
    within: float | None
    seed: int
    forecast_error: float = 0.0
    compiled: bool = False  # whether the job repays loading numba

    @property
    def by_formula(self) -> bool:
        """Say whether the formulas cover the service, and so decide. Otherwise simulation does."""
        return self.service == "exponential"

    def ratios(
        self, rows: array[float], size: int, index: int, time: float, servers: int
    ) -> Ratios:
        """Give an interval's measures, from the sums of many days of `size` intervals."""
        width = len(FIELDS)
        sums = {x: rows[index * width + i :: size * width] for i, x in enumerate(FIELDS)}
        arrivals = sums["arrivals"]
        times = [time] * len(arrivals)
        ratios: Ratios = {
            "L": (sums["present_area"], times),
            "W": (list(map(add, sums["wait"], sums["service"])), arrivals),
            "Lq": (sums["line_area"], times),
            "Wq": (sums["wait"], arrivals),
            "rho": (sums["busy_area"], [time * servers] * len(times)),
            "Pwait": (sums["waited"], arrivals),
        }
        if self.patience:
            ratios["Pabandon"] = sums["abandoned"], arrivals
        if self.within is not None:
            ratios["service_level"] = sums["on_time"], arrivals
        return ratios


def pooled(ratios: Ratios) -> dict[str, float]:
    """Give an interval's measures over many days."""
    return {
        key: max(0.0, ratio(above, below)[0])
        for key, (above, below) in ratios.items()
        if any(below)
    }


def intervals_of(ratios: Ratios) -> dict[str, tuple[float, float]]:
    """Give the 95% intervals of those measures, but for any that rest on a few days' events.

    A few bad days make most of a mean wait, so Student's interval is stretched on the side of
    the skew (Willink, 2005).
    """
    found = {}
    for key, value in pooled(ratios).items():
        pairs, size = list(zip(*ratios[key])), fmean(ratios[key][1])
        rare = [below - above if key == "service_level" else above for above, below in pairs]
        _, spread, third = sample_moments(
            [(above - value * below) / size for above, below in pairs]
        )
        if sum(amount > 1e-9 * size for amount in rare) < 10 or spread < 1e-24:
            continue
        error, t = math.sqrt(spread / len(pairs)), student_95(len(pairs) - 1)
        skew = third / spread**1.5 / 6 / math.sqrt(len(pairs)) or 1e-9
        cubes = (1 + 6 * skew * (each - skew) for each in (t, -t))
        down, up = ((math.copysign(abs(x) ** (1 / 3), x) - 1) / (2 * skew) for x in cubes)
        top = 1.0 if key in SHARES else math.inf
        found[key] = max(0.0, value - max(t, down) * error), min(top, value + max(t, -up) * error)
    return found


def overtime_in(sums: Sequence[Ratios], running: bool, relieved: Sequence[float]) -> float:
    """Give the time worked on a mean day by channels that are off duty.

    A day that closes is counted by its customers, since it has no interval for the last of them.
    `relieved` is the overtime of each interval's change of shift, were all its channels busy.
    """
    whole, waiting = ("L", "Lq") if running else ("W", "Wq")
    served = (fmean(each[whole][0]) - fmean(each[waiting][0]) for each in sums)
    on_duty = (fmean(each["rho"][0]) for each in sums)
    changes = (x * ratio(*each["rho"])[0] for x, each in zip(relieved, sums) if x)
    return max(0.0, math.fsum(served) - math.fsum(on_duty)) + math.fsum(changes)


def days_to_simulate(intervals: Sequence[ForecastInterval]) -> int:
    """Give how many times a stretch is simulated."""
    calls = math.fsum(each.calls for each in intervals) + 3 * len(intervals)
    return max(FEWEST_DAYS, min(MOST_DAYS, round(CUSTOMERS / calls)))


def simulated(
    stretch: Stretch, staff: Sequence[int], rules: Rules, days: int, lead: int, workers: Workers
) -> list[Ratios]:
    """Simulate a stretch many times. Any staff meets the same luck.

    A running one follows its own last `lead` intervals, and its last callers meet its first staff.
    """
    size, begins, error = len(staff), stretch.new_days(), rules.forecast_error
    own = [
        simulation.Interval(each.length, each.calls / each.length, each.mean_service, servers)
        for each, servers in zip(stretch.intervals, staff)
    ]
    places = range(-lead, size)
    after = [each._replace(arrival_rate=0.0) for each in own if stretch.running]
    intervals = [own[place % size] for place in places] + after
    while not intervals[-1].servers and after:
        intervals.pop()
    dates = [f"{place // size}.{bisect_right(begins, place % size)}" for place in places]
    draw = partial(simulation.day_factors, error, rules.seed, days)
    factors = {date: draw(f"{stretch.name} {date}") for date in set(dates)}
    tasks = [
        partial(
            _one_day,
            intervals,
            [factors[date][day] for date in dates] if error else [],
            slice(lead * len(FIELDS), (lead + size) * len(FIELDS)),
            rules,
            f"{stretch.name}.{day}",
        )
        for day in range(days)
    ]
    cost = EVENT_COST if rules.patience else 0.2 if rules.compiled else 2
    work = cost * days * math.fsum(each.length * each.arrival_rate for each in intervals)
    rows = array("d", b"".join(workers.map(tasks, work, "events")))
    return [rules.ratios(rows, size, i, each.length, each.servers) for i, each in enumerate(own)]


def _one_day(
    intervals: list[simulation.Interval],
    factors: list[float],
    kept: slice,
    rules: Rules,
    day: str,
    workers: Workers,
) -> array[float]:
    """Simulate a day once, with the rates of its first intervals multiplied by some factors."""
    scaled = [x._replace(arrival_rate=x.arrival_rate * by) for x, by in zip(intervals, factors)]
    intervals = scaled + intervals[len(scaled) :]
    backend = compiled_for(rules.service) if rules.compiled and not rules.patience else PLAIN
    within = rules.within or 0.0
    sums = drawn_day(intervals, rules.service, rules.patience, within, rules.seed, day, backend)
    return sums[kept]
