"""A log's own days: their average, and what a staffing would have given on them."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Sequence
from itertools import compress
from statistics import fmean, variance

from simulation import day as simulation
from simulation.customers import Customer
from simulation.fast.days import in_rows
from waitline.centre.replay.opening_hours import ticks_per_second
from waitline.centre.tables.forecast import ForecastInterval, day_to_day
from waitline.centre.tables.log import Log
from waitline.centre.tables.open_hours import OpenHours, calls_outside, clock_time, stray_calls
from waitline.core.errors import InputError
from waitline.core.inputs.units import DAY

from .days_tried import Ratios, Rules, pooled


class LoggedDays:
    """A log cut into days and steps. A day begins after the longest time with no arrivals."""

    def __init__(self, log: Log, step: float, opening: Sequence[str] = ()) -> None:
        """Find the open hours, and count each day's arrivals in each step of them."""
        second, per_day = ticks_per_second(log), round(DAY / step)
        if not second:
            raise InputError("the log's times have no unit; say which with --unit")
        if not (per_day and math.isclose(per_day * step, DAY)):
            raise InputError("--step must divide a day evenly, as 15min, 30min and 1h do")
        times = [time / second + (log.opening or 0.0) for time in log.arrivals]
        services, dated = list(log.services), log.first_date is not None
        monday = (1 - (log.first_date or 1)) % 7 * DAY  # its midnight, on the clock of those times
        if opening:
            if log.opening is None:
                raise InputError("--open needs times of day, and the log has none")
            hours = OpenHours(opening, dated)
            step = math.gcd(round(step), *hours.edges)  # so that no interval is partly open
            inside = [time + 1e-6 - monday in hours for time in times]
            log.notes.append(calls_outside(sum(inside), len(times)))
            times, services = list(compress(times, inside)), list(compress(services, inside))
        slots, per_day = [int(time / step + 1e-9) for time in times], round(DAY / step)
        weekly = ((slot * step - monday, step, calls) for slot, calls in Counter(slots).items())
        self.strays = [] if opening or log.opening is None else stray_calls(weekly, dated)
        used = sorted({slot % per_day for slot in slots})
        closed, self.opens = max(
            ((b - a) % per_day or per_day, b) for a, b in zip([used[-1], *used], used)
        )
        self.opens = self.opens if closed > 1 else 0
        self.step, self.size = step, per_day - closed + 1
        self.days: dict[int, list[tuple[float, float, int]]] = {}  # arrival, service and interval
        for time, service, slot in zip(times, services, slots):
            day, index = divmod(slot - self.opens, per_day)
            begins = (day * per_day + self.opens) * step
            self.days.setdefault(day, []).append(
                (max(index * step, time - begins), service / second, index)
            )
        self._last: tuple[object, list[Ratios]] = None, []  # what was last replayed, and its sums
        self.counts = [Counter(index for *_, index in day) for day in self.days.values()]
        self.mean_service = math.fsum(services) / second / len(times)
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
        """Give each interval's measures over all the days."""
        return list(map(pooled, self.sums(rules, running, staff)))

    def sums(self, rules: Rules, running: bool, staff: Sequence[int]) -> list[Ratios]:
        """Replay every day on a staffing, and give each one's sums.

        If `running`, the last day is also put before the first, and one with no calls after it.
        """
        if self._last[0] == (rules, running, *staff):
            return self._last[1]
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
        found = [rules.ratios(rows, self.size, i, self.step, x) for i, x in enumerate(staff)]
        self._last = (rules, running, *staff), found
        return found
