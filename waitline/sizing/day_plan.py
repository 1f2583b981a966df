"""Plans one open stretch: its staffing, what that achieves, and the steady-state one beside it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

from analytical.day import Day

from ..errors import InputError
from ..inputs.tables.forecast import Interval
from ..parallel.workers import Workers
from ..result import MEANINGS, SHARES, Result
from .day_search import fewest_staff, fits, settled
from .days_tried import LoggedDays, Rules, days_to_simulate, intervals_of, pooled, simulated

CONFIRMING = 60_000_000  # the most customers spent on confirming exact theory
FEWEST_EVENTS = 20  # that a target must allow in the busiest interval, for simulation to see it


@dataclass(frozen=True)
class Planner:
    """What is the same for every day of a plan. Times are in seconds."""

    bounds: Mapping[str, float]
    rules: Rules
    confirm: bool
    log: LoggedDays | None = None

    def day(
        self, name: int, intervals: Sequence[Interval], steady: Sequence[int], workers: Workers
    ) -> list[Result]:
        """Plan a day, or judge its roster. `steady` is `staff`'s answer for each interval."""
        rules, progress = self.rules, workers.progress or (lambda _: None)
        day = Day(
            [(x.length, x.calls / x.length, x.mean_service) for x in intervals],
            rules.patience,
            rules.within,
        )
        least = [int(each.calls > 0) for each in intervals]
        least[-1] = max(least)  # someone must clear the line
        usual = list(map(max, steady, least))

        @cache
        def simulate(staff: tuple[int, ...]) -> list[list[dict[str, tuple[float, float]]]]:
            return simulated(intervals, staff, rules, name, workers)

        def by_simulation(staff: Sequence[int]) -> list[dict[str, float]]:
            return list(map(pooled, simulate(tuple(staff))))

        def by_theory(staff: Sequence[int]) -> list[dict[str, float]]:
            return [_ordered(stage.measures(staff)) for stage in day.stages(staff)]

        judge = by_theory if rules.service == "exponential" else by_simulation
        roster = [each.servers for each in intervals if each.servers is not None]
        staff = roster or fewest_staff(day, self.bounds, usual, least, progress)
        if judge is by_simulation and not roster:
            self._require_evidence(intervals)
            staff = settled(by_simulation, self.bounds, staff, least)
        results = [Result({}) for _ in intervals]
        if self.log:
            staff = self._fit_to_log(results, partial(self.log.replayed, rules), staff)
        for result, servers, theory, judged in zip(results, staff, by_theory(staff), judge(staff)):
            result.inputs["servers"], result.servers_needed = servers, None if roster else servers
            result.analytical, result.fits = dict(theory), fits(self.bounds, judged)
        for result, servers, measures in zip(results, steady, judge(usual) if self.bounds else ()):
            result.steady_servers, result.steady = servers, measures
        for result, days in zip(results, simulate(tuple(staff)) if self.confirm else ()):
            result.simulated, result.interval = pooled(days), intervals_of(days)
            result.inputs["replications"] = len(days)
        return results

    def _fit_to_log(
        self,
        results: list[Result],
        replay: Callable[[Sequence[int]], list[dict[str, float]]],
        staff: list[int],
    ) -> list[int]:
        """Replay the real days on a staffing, and add to it until they meet the targets too."""
        fitted = settled(replay, self.bounds, staff, staff)
        for result, servers, before, after in zip(results, staff, replay(staff), replay(fitted)):
            result.average_day_servers, result.replayed = servers, after
            result.fell_short = [key for key, met in fits(self.bounds, before).items() if not met]
        return fitted

    def _require_evidence(self, intervals: Sequence[Interval]) -> None:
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


def _ordered(measures: dict[str, float]) -> dict[str, float]:
    """Put measures in the order of every report."""
    return {key: measures[key] for key in MEANINGS if key in measures}
