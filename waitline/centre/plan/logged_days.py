"""A log's own days: their average, and what a staffing would have given on them."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Sequence
from statistics import fmean, variance

from simulation import day as simulation
from simulation.customers import Customer
from simulation.fast.days import in_rows
from waitline.centre.replay.opening_hours import ticks_per_second
from waitline.centre.tables.forecast import ForecastInterval, clock_time, day_to_day
from waitline.centre.tables.log import Log
from waitline.core.errors import InputError
from waitline.core.inputs.units import DAY

from .days_tried import Rules, pooled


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

    def average_day(self, mean_service: float | None) -> list[ForecastInterval]:
        """Give the mean arrivals of each step, with the log's mean service time."""
        return [
            ForecastInterval(
                clock_time((self.opens + i) * self.step),
                self.step,
                fmean(day[i] for day in self.counts),
                mean_service or self.mean_service,
                clock=(self.opens + i) * self.step,
            )
            for i in range(self.size)
        ]

    def dispersion(self) -> float | None:
        """Give the variance of a step's count over its mean, which is 1 for Poisson arrivals."""
        steps = [[day[i] for day in self.counts] for i in range(self.size)]
        if len(self.counts) < 2:
            return None
        return fmean(variance(counts) / fmean(counts) for counts in steps if any(counts))

    def day_to_day(self) -> float | None:
        """Give how much the days' calls differ."""
        return day_to_day([[len(day) for day in self.days.values()]])

    def replayed(self, rules: Rules, running: bool, staff: Sequence[int]) -> list[dict[str, float]]:
        """Replay every day on a staffing, and give each interval's measures over them all.

        If `running`, the last day is also put before the first, and one with no calls after it.
        """
        runs = [[number] for number in self.days]
        if math.isclose(self.size * self.step, DAY):  # each day runs into the next
            runs = [list(self.days)]
        day, rows = [simulation.Interval(self.step, 0.0, 1.0, x) for x in staff], array("d")
        on_time = (rules.within or 0.0) + 1e-7  # a wait of exactly that, however it rounds
        for own in runs:
            run, name = [own[-1], *own] if running else own, f"log {own[0]}"
            arrivals = (
                (place * DAY + time, service, place * self.size + i)
                for place, number in enumerate(run)
                for time, service, i in self.days[number]
            )
            patiences = simulation.patience_of(rules.patience, rules.seed, name)
            customers = (
                Customer(number, time, service, next(patiences), math.inf, i)
                for number, (time, service, i) in enumerate(arrivals, 1)
            )
            intervals, impatient = day * (len(run) + running), bool(rules.patience)
            sums = simulation.simulate_day(
                intervals, customers, impatient, on_time, rules.seed, name
            )
            rows += in_rows(sums[self.size * running : self.size * len(run)])
        return [
            pooled(rules.ratios(rows, self.size, index, self.step, servers))
            for index, servers in enumerate(staff)
        ]
