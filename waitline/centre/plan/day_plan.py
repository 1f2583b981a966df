"""Plans one open stretch: its staffing, what that achieves, and the steady-state one beside it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from analytical.day import SKETCH
from analytical.overtime import overtime
from simulation.randomness import shape_of
from waitline.centre.tables.forecast import ForecastInterval
from waitline.core.errors import InputError
from waitline.core.inputs.units import HOUR
from waitline.core.parallel.workers import Workers
from waitline.core.result import MEANINGS, SHARES, Result

from .day_search import Trial, adjusted, fewest_staff, fits, floors
from .days_tried import Rules, days_to_simulate, intervals_of, overtime_in, pooled
from .logged_days import LoggedDays
from .shifts import Roster, Shift
from .stretches import Stretch, keeps_up
from .trials import Measures, Trials, by_theory, day_of, shortfalls

CONFIRMING = 60_000_000  # the most customers spent on confirming exact theory
FEWEST_EVENTS = 20  # that a target must allow in the busiest interval, for simulation to see it
STRESS = 1.05  # the calls of the stressed day, over those forecast


class StretchPlan(NamedTuple):
    """What was found for a stretch."""

    results: list[Result]
    stressed: list[Measures]  # each interval's, with more calls
    shifts: list[dict[str, Any]]
    hours: dict[str, float]  # of overtime and of shifts, by their keys in the totals
    proved: bool  # that the covers are the cheapest
    settled: bool = True  # that a running day's end came to match its start


@dataclass(frozen=True)
class Planner:
    """What is the same for every stretch of a plan. Times are in seconds."""

    bounds: Mapping[str, float]
    rules: Rules
    confirm: bool
    log: LoggedDays | None = None
    shifts: Sequence[Shift] = ()
    shrinkage: float | None = None
    other_shifts: float | None = None

    def day(self, stretch: Stretch, steady: Sequence[int], workers: Workers) -> StretchPlan:
        """Plan a stretch, or judge its roster. `steady` is `staff`'s answer for each interval."""
        trials = Trials(stretch, self.rules, self.log, workers)
        results = [Result({}, steady_servers=x if self.bounds else None) for x in steady]
        least = [int(each.calls > 0) for each in stretch.intervals]
        if not stretch.running:
            least[-1] = max(least)  # someone must clear the line
        usual = list(map(max, steady, least))
        planned = StretchPlan(results, [], [], {}, True)
        staff = [each.servers for each in stretch.intervals if each.servers is not None]
        if staff:
            trials.warm_up_for(staff)
        else:
            with _progress_between(workers, 0.0, 0.3 if self.shifts else 0.5) as progress:
                staff = self._need(trials, results, usual, least, progress)
        if self.shifts:
            with _progress_between(workers, 0.3, 0.5) as progress:
                planned, staff = self._in_shifts(trials, results, staff, usual, progress)
        self._measure(trials, results, staff)
        if not self.shifts:
            planned.hours["overtime_hours"] = self._overtime(trials, staff)
        if self.bounds:
            planned.hours["steady_overtime_hours"] = self._compare(trials, results, usual)
        trials.fine.forget()
        settled = not trials.fine.unsettled.get(tuple(staff))
        return planned._replace(stressed=self._stressed(trials, staff), settled=settled)

    def falls_behind(self, stretch: Stretch, staff: Sequence[int]) -> bool:
        """Say whether a running line would grow over days one deviation busier than forecast.

        It would then settle slowly or never, so a comparison makes do with its first lap.
        """
        busy = stretch.busier(1 + self.rules.forecast_error)
        return stretch.running and not keeps_up(busy.intervals, staff, self.rules.patience)

    def _judge(self, trials: Trials, only: Mapping[str, float] | None = None) -> Trial:
        """Give the trial that decides: the formulas, unless none covers the service."""
        if not self.rules.by_formula:
            return trials.by_simulation
        return partial(by_theory, trials.fine, only=only)

    def _overtime(
        self, trials: Trials, staff: list[int], relieved: Sequence[float] = (), rough: bool = False
    ) -> float:
        """Give the hours worked off duty: on the log's days, or by whatever decides."""
        if self.rules.by_formula and not self.log:
            return overtime(trials.rough if rough else trials.fine, staff, relieved) / HOUR
        running, cv = trials.stretch.running, shape_of(self.rules.service).cv
        sums = self.log.sums(self.rules, running, staff) if self.log else trials.sums(tuple(staff))
        # A call that is under way has (1 + CV^2) / 2 of the mean yet to run.
        left = [x * mean * (1 + cv**2) / 2 for x, mean in zip(relieved, trials.rough.means)]
        return overtime_in(sums, running, left) / HOUR

    def _need(
        self,
        trials: Trials,
        results: list[Result],
        usual: list[int],
        least: list[int],
        progress: Callable[[float], None],
    ) -> list[int]:
        """Find the fewest channels for each interval."""
        guess = [round(servers * (1 + self.rules.forecast_error)) for servers in usual]
        trials.rough.kept = 2  # the fewest channels that will do, and one fewer
        staff = fewest_staff(trials.rough, self.bounds, guess, least, progress)
        trials.warm_up_for(staff)
        if trials.rough is not trials.fine:
            trials.rough.forget()
        if self.rules.by_formula:
            least = staff  # only a near tie can have escaped the rough search
        else:
            self._require_evidence(trials.stretch.intervals)
        day = trials.fine if self.rules.by_formula else trials.rough  # which prices the gaps
        staff = adjusted(day, self._judge(trials, self.bounds), self.bounds, staff, least)
        if self.log:
            for result, servers, before in zip(results, staff, trials.by_replay(staff)):
                result.average_day_servers = servers
                result.fell_short = [k for k, met in fits(self.bounds, before).items() if not met]
            staff = adjusted(trials.rough, trials.by_replay, self.bounds, staff, staff)
        for result, servers in zip(results, staff):
            result.servers_needed = servers
        return staff

    def _in_shifts(
        self,
        trials: Trials,
        results: list[Result],
        need: list[int],
        usual: list[int],
        progress: Callable[[float], None],
    ) -> tuple[StretchPlan, list[int]]:
        """Choose the shifts, and give the channels that they keep open."""
        trials.rough.kept = 4  # the roster so far, and some that were tried
        judges = [self._judge(trials, self.bounds)]
        if self.rules.by_formula and trials.rough is not trials.fine:  # quicker, and finds most
            judges.insert(0, partial(by_theory, trials.rough, only=self.bounds))
        if self.log:
            judges.append(trials.by_replay)
        short = partial(shortfalls, self.bounds, judges)
        offer = trials.stretch, self.shifts, self.shrinkage
        roster = Roster(*offer, short, trials.rough, need, self.other_shifts)
        hours = {"needed_overtime_hours": self._overtime(trials, need)}
        for staff, paid, overtime_key in (
            (usual, "steady_paid_hours", "steady_covering_overtime_hours"),
            (need, "covering_paid_hours", "covering_overtime_hours"),
        ):
            heads = roster.cover(staff)
            hours[paid], tried = roster.hours(heads), self._settling(trials, roster.channels(heads))
            hours[overtime_key] = self._overtime(*tried, roster.relieved(heads), rough=True)
        proved = roster.proved
        lowest = (
            partial(floors, trials.rough, self.bounds, need=need) if self.rules.by_formula else None
        )
        heads = roster.leanest(need, lowest, progress)
        staff = roster.channels(heads)
        for result, count in zip(results, roster.on_shift(heads)):
            result.servers_on_shift = count
        shifts = [
            {"place": trials.stretch.places[each.start], "shift": each.shift.name, "heads": count}
            for each, count in zip(roster.placements, heads)
            if count
        ]
        hours["paid_hours"] = roster.hours(heads)
        hours["overtime_hours"] = self._overtime(trials, staff, roster.relieved(heads))
        return StretchPlan(results, [], shifts, hours, proved), staff

    def _measure(self, trials: Trials, results: list[Result], staff: list[int]) -> None:
        """Fill in what the staff achieves."""
        with _progress_between(trials.workers, 0.5, 0.6) as progress:
            for index, measures in enumerate(by_theory(trials.fine, staff)):
                progress(index / len(staff))
                results[index].inputs["servers"] = staff[index]
                results[index].analytical = dict(_ordered(measures))
        with _progress_between(trials.workers, 0.6, 0.8):
            sums = trials.sums(tuple(staff)) if self.confirm else []
        for result, ratios in zip(results, sums):
            result.simulated, result.interval = pooled(ratios), intervals_of(ratios)
            result.inputs["replications"] = trials.days
        for result, measures in zip(results, trials.by_replay(staff) if self.log else ()):
            result.replayed = measures
        for result in results:
            theory = {key: x for key, x in result.analytical.items() if x is not None}
            judged = theory if self.rules.by_formula else result.simulated
            result.fits = fits(self.bounds, judged)

    def _settling(self, trials: Trials, staff: list[int]) -> tuple[Trials, list[int]]:
        """Give the trials on which to compare a staff: of its first lap, if it falls behind."""
        if self.log or not self.falls_behind(trials.stretch, staff):
            return trials, staff
        stretch, staff = _first_lap(trials.stretch, staff)
        return Trials(stretch, self.rules, None, trials.workers), staff

    def _compare(self, trials: Trials, results: list[Result], usual: list[int]) -> float:
        """Fill in what the steady-state staff would achieve, and give its hours of overtime."""
        trials, usual = self._settling(trials, usual)
        judge = trials.by_replay if self.log else self._judge(trials)  # on the same days
        with _progress_between(trials.workers, 0.8, 0.9) as progress:
            for index, found in enumerate(judge(usual)):
                progress(index / len(usual))
                results[index].steady = _ordered(found)
        return self._overtime(trials, usual)

    def _stressed(self, trials: Trials, staff: list[int]) -> list[Measures]:
        """Try the staff on more calls."""
        stretch = trials.stretch.busier(STRESS)
        if self.falls_behind(stretch, staff):
            stretch, staff = _first_lap(stretch, staff)
        if self.rules.by_formula:
            return day_of(stretch, self.rules, SKETCH).overall(staff)
        busier = Trials(stretch, self.rules, None, trials.workers)
        busier.warm_up_for(staff)
        with _progress_between(trials.workers, 0.9, 1.0):
            return busier.by_simulation(staff)

    def _require_evidence(self, intervals: Sequence[ForecastInterval]) -> None:
        """Refuse a target that is rarer than the simulated days can show."""
        customers = days_to_simulate(intervals) * max(each.calls for each in intervals)
        for key, bound in self.bounds.items():
            share = 1 - bound if key == "service_level" else bound
            if key in SHARES and 0 < share * customers < FEWEST_EVENTS:
                raise InputError(
                    f"simulation cannot resolve the target on {key} from {customers:,.0f} "
                    "customers an interval; set a looser one, or use exponential times, where "
                    "the formulas decide"
                )


def _first_lap(stretch: Stretch, staff: list[int]) -> tuple[Stretch, list[int]]:
    """Open a running stretch empty, and keep someone at its end to clear the line."""
    return stretch._replace(running=False), [*staff[:-1], max(1, staff[-1])]


@contextmanager
def _progress_between(
    workers: Workers, begins: float, ends: float
) -> Iterator[Callable[[float], None]]:
    """Let all the progress of a step count as a share of the whole. It never goes back."""
    whole, reached = workers.progress, 0.0

    def progress(share: float) -> None:
        nonlocal reached
        reached = max(reached, share)
        if whole:
            whole(begins + reached * (ends - begins))

    workers.progress = progress if whole else None
    try:
        yield progress
    finally:
        workers.progress = whole


def _ordered(measures: Mapping[str, float]) -> dict[str, float]:
    """Put measures in the order of every report."""
    return {key: measures[key] for key in MEANINGS if key in measures}
