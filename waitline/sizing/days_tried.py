"""Tries a staffing on days: simulated ones, or a log's own."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean, variance

from simulation.customers import Customer
from simulation.day import Shift, Sums, drawn_customers, patience_of, simulate_day

from ..errors import InputError
from ..inputs.tables.forecast import Interval, clock_time
from ..inputs.tables.log import Log
from ..inputs.units import DAY
from ..judging.opening_hours import ticks_per_second
from ..judging.stats import sample_moments, student_95
from ..parallel.workers import Workers
from ..result import SHARES

FEWEST_DAYS, MOST_DAYS = 30, 1000
CUSTOMERS = 250_000  # simulated for a day, if that makes enough days
EVENT_COST = 6  # a customer on the event loop takes as long as this many on the fast engine
Ratios = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Rules:
    """How customers behave and are judged, and where their luck comes from. Times in seconds."""

    service: str
    patience: float | None
    within: float | None
    seed: int

    def ratios(self, sums: Sums, time: float, servers: int) -> Ratios:
        """Give each measure of an interval as a total and what that is divided by."""
        ratios = {
            "L": (sums.present_area, time),
            "W": (sums.wait + sums.service, sums.arrivals),
            "Lq": (sums.line_area, time),
            "Wq": (sums.wait, sums.arrivals),
            "rho": (sums.busy_area, time * servers),
            "Pwait": (sums.waited, sums.arrivals),
        }
        if self.patience:
            ratios["Pabandon"] = sums.abandoned, sums.arrivals
        if self.within is not None:
            ratios["service_level"] = sums.on_time, sums.arrivals
        return ratios


def pooled(days: Sequence[Ratios]) -> dict[str, float]:
    """Give an interval's measures over many days."""
    totals = {
        key: [math.fsum(day[key][side] for day in days) for side in (0, 1)] for key in days[0]
    }
    return {key: max(0.0, above) / below for key, (above, below) in totals.items() if below}


def intervals_of(days: Sequence[Ratios]) -> dict[str, tuple[float, float]]:
    """Give the 95% intervals of those measures, but for any that rest on a few days' events.

    A few bad days make most of a mean wait, so Student's interval is stretched on the side of
    the skew (Willink, 2005).
    """
    found, count = {}, len(days)
    for key, value in pooled(days).items():
        pairs = [day[key] for day in days]
        size = fmean(below for _, below in pairs)
        rare = [below - above if key == "service_level" else above for above, below in pairs]
        _, spread, third = sample_moments(
            [(above - value * below) / size for above, below in pairs]
        )
        if sum(amount > 1e-9 * size for amount in rare) < 10 or spread < 1e-24:
            continue
        error, t = math.sqrt(spread / count), student_95(count - 1)
        skew = third / spread**1.5 / 6 / math.sqrt(count) or 1e-9
        cubes = (1 + 6 * skew * (each - skew) for each in (t, -t))
        down, up = ((math.copysign(abs(x) ** (1 / 3), x) - 1) / (2 * skew) for x in cubes)
        top = 1.0 if key in SHARES else math.inf
        found[key] = max(0.0, value - max(t, down) * error), min(top, value + max(t, -up) * error)
    return found


def days_to_simulate(intervals: Sequence[Interval]) -> int:
    """Give how many times a day is simulated."""
    calls = math.fsum(each.calls for each in intervals) + 3 * len(intervals)
    return max(FEWEST_DAYS, min(MOST_DAYS, round(CUSTOMERS / calls)))


def simulated(
    intervals: Sequence[Interval], staff: Sequence[int], rules: Rules, name: int, workers: Workers
) -> list[list[Ratios]]:
    """Simulate a day many times, and give each interval's days. Any staff meets the same luck."""
    shifts = [
        Shift(each.length, each.calls / each.length, each.mean_service, servers)
        for each, servers in zip(intervals, staff)
    ]
    tasks = [
        partial(_one_day, shifts, rules, f"{name}.{day}")
        for day in range(days_to_simulate(intervals))
    ]
    work = EVENT_COST * len(tasks) * math.fsum(each.calls for each in intervals)
    return [list(days) for days in zip(*workers.map(tasks, work, "events"))]


def _one_day(shifts: list[Shift], rules: Rules, day: str, workers: Workers) -> list[Ratios]:
    """Simulate a day once."""
    customers = drawn_customers(shifts, rules.service, rules.patience, rules.seed, day)
    sums = simulate_day(
        shifts, customers, bool(rules.patience), rules.within or 0.0, rules.seed, day
    )
    return [rules.ratios(each, shift.length, shift.servers) for each, shift in zip(sums, shifts)]


class LoggedDays:
    """A log cut into days and steps. A day begins after the longest time with no arrivals."""

    def __init__(self, log: Log, step: float) -> None:
        """Find the open hours, and count each day's arrivals in each step of them."""
        second, per_day = ticks_per_second(log), round(DAY / step)
        if not second:
            raise InputError("the log's times have no unit; say which with --unit")
        if not (per_day and math.isclose(per_day * step, DAY)):
            raise InputError("--step must divide a day evenly, as 15min, 30min and 1h do")
        times = [time / second + (log.opening or 0.0) for time in log.arrivals]
        slots = [int(time / step + 1e-9) for time in times]
        used = sorted({slot % per_day for slot in slots})
        closed, self.opens = max(
            ((b - a) % per_day or per_day, b) for a, b in zip([used[-1], *used], used)
        )
        self.opens = self.opens if closed > 1 else 0
        self.step, self.size = step, per_day - closed + 1
        self.days: dict[int, list[tuple[float, float, int]]] = {}  # arrival, service and interval
        for time, service, slot in zip(times, log.services, slots):
            day, index = divmod(slot - self.opens, per_day)
            begins = (day * per_day + self.opens) * step
            self.days.setdefault(day, []).append(
                (max(index * step, time - begins), service / second, index)
            )
        self.counts = [Counter(index for *_, index in day) for day in self.days.values()]
        self.mean_service = math.fsum(log.services) / second / len(times)
        if not self.mean_service:
            raise InputError("every service in the log has zero length")

    def average_day(self, mean_service: float | None) -> list[Interval]:
        """Give the mean arrivals of each step, with the log's mean service time."""
        return [
            Interval(
                clock_time((self.opens + i) * self.step),
                self.step,
                fmean(day[i] for day in self.counts),
                mean_service or self.mean_service,
            )
            for i in range(self.size)
        ]

    def dispersion(self) -> float | None:
        """Give the variance of a step's count over its mean, which is 1 for Poisson arrivals."""
        steps = [[day[i] for day in self.counts] for i in range(self.size)]
        if len(self.counts) < 2:
            return None
        return fmean(variance(counts) / fmean(counts) for counts in steps if any(counts))

    def replayed(self, rules: Rules, staff: Sequence[int]) -> list[dict[str, float]]:
        """Replay every day on a staffing, and give each interval's measures over them all."""
        runs = [[number] for number in self.days]
        if math.isclose(
            self.size * self.step, DAY
        ):  # it never closes, so each day runs into the next
            runs = [list(self.days)]
        found: list[list[Ratios]] = [[] for _ in staff]
        for run in runs:
            shifts = [Shift(self.step, 0.0, 1.0, servers) for servers in staff] * len(run)
            rows = (
                (place * DAY + time, service, place * self.size + i)
                for place, day in enumerate(run)
                for time, service, i in self.days[day]
            )
            patiences = patience_of(rules.patience, rules.seed, f"log {run[0]}")
            customers = (
                Customer(number, time, service, next(patiences), math.inf, i)
                for number, (time, service, i) in enumerate(rows, 1)
            )
            on_time = (rules.within or 0.0) + 1e-7  # a wait of exactly that, however it rounds
            sums = simulate_day(
                shifts, customers, bool(rules.patience), on_time, rules.seed, f"log {run[0]}"
            )
            for index, each in enumerate(sums):
                found[index % self.size].append(
                    rules.ratios(each, self.step, staff[index % self.size])
                )
        return list(map(pooled, found))
