"""A day whose arrival rate and staff change from one interval to the next.

The state is the number present, less those whose channel has gone off duty and is only
finishing. Exact for one exponential service time; where that varies, mixture.py gives the mean
rate of the services under way at each time.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import fsum
from operator import mul

from .evolution import EMPTY, mixed
from .stage import FINE, PRECISE, ROUGH, SKETCH, DayModel, Staff, Stage, State

__all__ = ["FINE", "PRECISE", "ROUGH", "SKETCH", "Day", "Stage"]

MOST_LAPS = 30  # a line that has not settled after so many is reported as it then stands
SETTLED = 1e-5  # if the last of those laps moves it less than this, that is no matter
FORGOTTEN = 5e-3  # two distributions this close are alike to any simulation


class Day(DayModel):
    """Solves a day for any staffing, and keeps the solutions that may serve again."""

    def __post_init__(self) -> None:
        """Begin with nothing solved."""
        super().__post_init__()
        self.kept = 1  # solutions of each interval. A search gains by two, or more
        self.unsettled: dict[tuple[int, ...], bool] = {}  # whether a staffing's laps ran out
        self._solved: list[list[Stage]] = [[] for _ in self.lengths]  # the last used first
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

    def lead_in(self, staff: Staff) -> Stage | None:
        """Give what comes before the first interval: in a running day, the last one."""
        stage = earlier = None
        for _ in range(MOST_LAPS if self.running else 0):
            stage = earlier = self._lead
            for servers in staff:
                stage = self.stage(stage, servers)
            if stage is earlier:
                break
        if stage and earlier:
            self.unsettled[tuple(staff)] = self._distance(stage.end, earlier.end) > SETTLED
        return self._lead

    def forget(self) -> None:
        """Free the solutions."""
        for stage in (stage for known in self._solved for stage in known):
            stage.before = None  # in a running day they form a ring
        self._solved, self._lead = [[] for _ in self.lengths], None

    def memory(self, staff: Staff) -> int:
        """Count the last intervals that a running day needs before it, to forget an empty start."""
        lead, size, intervals = self.lead_in(staff), len(staff), 1
        plain = replace(self, within=None) if lead else self  # states alone need no panels
        while lead and intervals < MOST_LAPS * size:
            stage = None
            for index in (place % size for place in range(-intervals, 0)):
                stage = Stage(plain, index, staff[index], self._start(stage, index, staff[index]))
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
