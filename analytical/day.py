"""A day whose arrival rate and staff change from one interval to the next.

The state is the number present, less those whose channel has gone off duty and is only
finishing. Exact for one exponential service time; where that varies, mixture.py gives the mean
rate of the services under way at each time.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from math import fsum
from operator import mul

from .evolution import EMPTY, Solver, Step, mixed
from .mixture import Demand, day_factors, margins, service_rates
from .stage import Accuracy, Staff, Stage, State
from .stepping import step_on

__all__ = ["FINE", "PRECISE", "ROUGH", "SKETCH", "Day", "Stage"]

# The largest errors seen in a service level, and in proportion in a mean wait, were:
PRECISE = Accuracy(4e-6, negligible=1e-13, same=1e-9, bend=1e-5, pace=0.1)  # 4e-10 and 5e-9
FINE = Accuracy(2e-3, negligible=1e-11, same=1e-8, bend=5e-4, pace=0.4)  # 1e-7 and 3e-7
ROUGH = Accuracy(3e-2, negligible=4e-9, same=2e-6, bend=1e-2, pace=1.0)  # 1e-5 and 3e-5
SKETCH = Accuracy(0.1, negligible=2e-7, same=1e-3, bend=0.1, pace=2.0)  # 3e-4 and 2e-3
MOST_LAPS = 30  # a line that has not settled after so many is reported as it then stands
FORGOTTEN = 5e-3  # two distributions this close are alike to any simulation


class Day:
    """Intervals, each as (length, arrival rate, mean service time), for any staffing.

    It starts empty, unless it is `running`: then it repeats, and its end is its start. With a
    `forecast_error`, the rates are multiplied by a gamma factor with that CV, which is drawn
    afresh at each of `new_days`.
    """

    def __init__(
        self,
        intervals: Sequence[Demand],
        patience: float | None,
        within: float | None,
        *,
        running: bool = False,
        forecast_error: float = 0.0,
        new_days: Collection[int] = (0,),
        accuracy: Accuracy = PRECISE,
        step: Step = step_on,
    ) -> None:
        """Remember the day."""
        self.lengths, self.rates, self.means = ([x[i] for x in intervals] for i in range(3))
        self.pieces = service_rates(intervals, running)
        self.swings = any(pieces[1:] for pieces in self.pieces)
        self.margins = margins(intervals, running, within or 0.0)
        self.quit_rate, self.within = 1 / patience if patience else 0.0, within
        self.running, self.new_days = running, new_days
        peak = max(rate * mean for _, rate, mean in intervals)
        self.factors, self.weights = day_factors(forecast_error, peak)
        self.accuracy, self.solver = accuracy, Solver(accuracy.tolerance, accuracy.negligible, step)
        self.kept = 1  # solutions of each interval. A search gains by two, or more
        self._solved: list[list[Stage]] = [[] for _ in intervals]  # the last used first
        self._lead: Stage | None = None

    def stage(self, before: Stage | None, servers: int) -> Stage:
        """Solve the interval after another, or the first, unless that has been done.

        A queue forgets. So some hours after a change of staff, the old solutions serve again.
        """
        index = (before.index + 1) % len(self.lengths) if before else 0
        known = self._solved[index]
        alike = [stage for stage in known if stage.servers == servers]
        stage = next((stage for stage in alike if stage.before is before), None)
        if not stage:
            start = self._start(before, index, servers)
            near = (x for x in alike if self._distance(x.start, start) < self.accuracy.same)
            stage = next(near, None) or Stage(self, index, servers, start)
            stage.before = before
        self._solved[index] = [stage, *(other for other in known if other is not stage)][
            : self.kept
        ]
        if self.running and index == len(self.lengths) - 1:
            self._lead = stage  # the next lap begins nearer its end from here than from empty
        return stage

    def stages(self, staff: Staff) -> Iterator[Stage]:
        """Solve each interval in turn."""
        stage = self.lead_in(staff)
        for servers in staff:
            stage = self.stage(stage, servers)
            yield stage

    def overall(self, staff: Staff) -> list[dict[str, float]]:
        """Give each interval's measures, but with the whole day's waits. That is far quicker."""
        starts: dict[int, State] = {}
        found: dict[int, dict[str, float]] = {}
        waiting, stage = [0.0] * len(staff), None
        for index in [*range(len(staff))] * (MOST_LAPS if self.running else 1):
            start = self._start(stage, index, staff[index])
            if index in starts and self._distance(starts[index], start) < self.accuracy.same:
                break  # the rest is as on the lap before
            stage = Stage(self, index, staff[index], start)
            starts[index], found[index] = start, stage.measures(staff, ["service_level"])
            waiting[index] = found[index]["Lq"] * stage.length * (1 + stage.margin)
        waiting.append(stage.carried(staff) if stage and not self.running else 0.0)
        wait = fsum(waiting) / (fsum(map(mul, self.rates, self.lengths)) or 1.0)
        return [{**found[i], **self.with_wait(wait, mean)} for i, mean in enumerate(self.means)]

    def with_wait(self, wait: float, service: float) -> dict[str, float]:
        """Give the measures that follow from the mean wait and the mean service time."""
        gone = min(1.0, wait * self.quit_rate)
        measures = {"Wq": wait, "W": wait + (1 - gone) * service}
        return {**measures, "Pabandon": gone} if self.quit_rate else measures

    def lead_in(self, staff: Staff) -> Stage | None:
        """Give what comes before the first interval: in a running day, the last one."""
        for _ in range(MOST_LAPS if self.running else 0):
            stage = earlier = self._lead
            for servers in staff:
                stage = self.stage(stage, servers)
            if stage is earlier:
                break
        return self._lead

    def forget(self) -> None:
        """Free the solutions."""
        for stage in (stage for known in self._solved for stage in known):
            stage.before = None  # in a running day they form a ring
        self._solved, self._lead = [[] for _ in self.lengths], None

    def memory(self, staff: Staff) -> int:
        """Count the last intervals that a running day needs before it, to forget an empty start."""
        lead, size, intervals = self.lead_in(staff), len(staff), 1
        while lead and intervals < MOST_LAPS * size:
            stage = None
            for index in (place % size for place in range(-intervals, 0)):
                stage = Stage(self, index, staff[index], self._start(stage, index, staff[index]))
            if stage and self._distance(stage.end, lead.end) < FORGOTTEN:
                break
            intervals *= 2
        return intervals if lead else 0

    def _start(self, before: Stage | None, index: int, servers: int) -> State:
        """Give the state in which an interval begins."""
        if not before:
            return State([EMPTY] * len(self.factors), 0.0, {})
        start = before.handed_over(servers)
        if index in self.new_days:  # today's factor has nothing to do with yesterday's
            return start._replace(present=[mixed(start.present, self.weights)] * len(self.factors))
        return start

    def _distance(self, one: State, other: State) -> float:
        """Say how far apart two states are."""
        rows = zip(self.weights, one.present, other.present)
        return abs(one.leavers - other.leavers) + fsum(x * a.distance(b) for x, a, b in rows)
