"""The ways to try a staffing on one open stretch: by theory, by simulation, on a log's days."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from analytical.day import FINE, ROUGH, Day
from analytical.evolution import compiled_step
from analytical.mixture import RARE
from analytical.stage import Accuracy
from analytical.stepping import step_on
from waitline.core.parallel.workers import Workers

from .day_search import Bounds, Trial, fits
from .days_tried import Ratios, Rules, days_to_simulate, pooled, simulated
from .logged_days import LoggedDays
from .stretches import Stretch

Measures = dict[str, float]


class Trials:
    """Each method takes the staff of every interval, and gives the measures of every interval."""

    def __init__(
        self, stretch: Stretch, rules: Rules, log: LoggedDays | None, workers: Workers
    ) -> None:
        """Set up the theory: a rough one for searching, and a fine one for the report."""
        self.stretch, self.rules, self.log, self.workers = stretch, rules, log, workers
        self.rough = day_of(stretch, rules, ROUGH)
        # Either mixture, of days or of services, is itself followed less closely than that.
        mixed = rules.forecast_error or self.rough.swings
        self.fine = self.rough if mixed else day_of(stretch, rules, FINE)
        self.days, self.lead = days_to_simulate(stretch.intervals), 0
        self.sums = lru_cache(maxsize=2)(self._sums)

    def warm_up_for(self, staff: Sequence[int]) -> None:
        """Choose how much of a running day is simulated before it. Other shapes may need more."""
        self.lead = self.rough.memory(staff) * (1 if self.rules.by_formula else 2)

    def _sums(self, staff: tuple[int, ...]) -> list[Ratios]:
        """Simulate the days, and give each one's sums."""
        return simulated(self.stretch, staff, self.rules, self.days, self.lead, self.workers)

    def by_simulation(self, staff: Sequence[int]) -> list[Measures]:
        """Pool the simulated days."""
        return list(map(pooled, self.sums(tuple(staff))))

    def by_replay(self, staff: Sequence[int]) -> list[Measures]:
        """Replay the log's days."""
        assert self.log
        return self.log.replayed(self.rules, self.stretch.running, staff)


def day_of(stretch: Stretch, rules: Rules, accuracy: Accuracy) -> Day:
    """Describe a stretch to the formulas."""
    if rules.forecast_error:  # days that are rarer than this are left out anyway
        accuracy = accuracy._replace(same=max(accuracy.same, RARE))
    return Day(
        [(x.length, x.calls / x.length, x.mean_service) for x in stretch.intervals],
        rules.patience,
        rules.within,
        running=stretch.running,
        forecast_error=rules.forecast_error,
        new_days=set(stretch.new_days()),
        accuracy=accuracy,
        step=compiled_step() if rules.compiled else step_on,
    )


def by_theory(day: Day, staff: Sequence[int], only: Bounds | None = None) -> Iterator[Measures]:
    """Solve the intervals in turn."""
    staff = tuple(staff)
    return (stage.measures(staff, only) for stage in day.stages(staff))


def shortfalls(bounds: Bounds, judges: Sequence[Trial], staff: Sequence[int]) -> Iterator[int]:
    """Yield the intervals that miss a target, by the first of some judges that finds any."""
    for judge in judges:
        found = False
        for index, measures in enumerate(judge(staff)):
            if not all(fits(bounds, measures).values()):
                found = True
                yield index
        if found:
            return
