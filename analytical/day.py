"""A day whose arrival rate and staff change from one interval to the next. It starts empty.

The state is the number present, less those whose channel has gone off duty and is only
finishing. Exact for one exponential service time; where that varies, each interval uses the
mean rate of the services then under way.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, islice
from math import ceil, exp, expm1, fsum, inf, sqrt
from operator import sub

from .evolution import Chances, Evolution
from .line_ahead import Leg, started_within, waiting_to_come

# Gauss and Legendre's five points on 0..1, each with its weight.
POINTS = (
    (0.04691007703066800, 0.1184634425280945),
    (0.23076534494715845, 0.2393143352496832),
    (0.5, 0.28444444444444444),
    (0.76923465505284155, 0.2393143352496832),
    (0.95308992296933200, 0.1184634425280945),
)
SAME = 1e-9  # two starts this close are one
Staff = Sequence[int]


class Day:
    """A day's intervals, each as (length, arrival rate, mean service time), for any staffing."""

    def __init__(
        self,
        intervals: Sequence[tuple[float, float, float]],
        patience: float | None,
        within: float | None,
    ) -> None:
        """Remember the day."""
        self.lengths = [length for length, _, _ in intervals]
        self.rates = [rate for _, rate, _ in intervals]
        self.means = [mean for _, _, mean in intervals]
        self.speeds = _service_rates(intervals)
        self.quit_rate, self.within = 1 / patience if patience else 0.0, within
        self._solved: dict[tuple[int, int], list[Stage]] = {}  # by interval and staff

    def stage(self, before: Stage | None, servers: int) -> Stage:
        """Solve the interval after another, or the first, unless that has been done.

        A queue forgets. So some hours after a change of staff, the old solutions serve again.
        """
        index = before.index + 1 if before else 0
        start, leavers = before.handed_over(servers) if before else (Chances(0, [1.0]), 0.0)
        known = self._solved.setdefault((index, servers), [])
        for stage in known:
            if abs(stage.leavers - leavers) + stage.start.distance(start) < SAME:
                stage.before = before
                return stage
        known.append(Stage(self, before, servers, start, leavers))
        return known[-1]

    def stages(self, staff: Staff) -> Iterator[Stage]:
        """Solve each interval in turn."""
        stage = None
        for servers in staff:
            stage = self.stage(stage, servers)
            yield stage

    def legs(self, staff: Staff, index: int, left: float) -> Iterator[Leg]:
        """Yield the rest of the day from a time `left` before an interval's end."""
        for later in range(index, len(staff)):
            length = (
                inf if later == len(staff) - 1 else left if later == index else self.lengths[later]
            )
            added = 0 if later == index else max(0, staff[later] - staff[later - 1])
            yield Leg(length, staff[later] * self.speeds[later], added)


class Stage:
    """One interval with its staff, after all that came before it."""

    def __init__(
        self, day: Day, before: Stage | None, servers: int, start: Chances, leavers: float
    ) -> None:
        """Follow the number present through the interval."""
        self.day, self.before, self.servers = day, before, servers
        self.index: int = before.index + 1 if before else 0
        self.start, self.leavers = start, leavers
        self.length, self.rate = day.lengths[self.index], day.rates[self.index]
        self.speed = speed = day.speeds[self.index]
        chain = Evolution(
            start,
            self.rate,
            lambda k: k * speed if k < servers else servers * speed + (k - servers) * day.quit_rate,
        )
        # Those who arrive in the last stretch may be on time thanks to the next interval's staff.
        last = min(self.length, day.within or 0.0)
        self.early = chain.advance(self.length - last)
        self.turn, self.chain, self.last, self.safe = chain.now, chain, last, chain.safe
        self.spent = self.early.plus(chain.advance(last))
        self.steps = chain.steps
        self.end = chain.now
        self._late_arrivals: dict[int, list[tuple[float, float, Chances]]] = {}

    def handed_over(self, servers: int) -> tuple[Chances, float]:
        """Give the state for the next interval's staff, and the mean number with leavers."""
        fall, leavers = (
            max(0, self.servers - servers),
            self.leavers * exp(-self.speed * self.length),
        )
        after: dict[int, float] = {}
        for present, chance in self.end.items():
            leaving = min(fall, max(0, present - servers))  # idle channels go first
            after[present - leaving] = after.get(present - leaving, 0.0) + chance
            leavers += leaving * chance
        total = fsum(after.values())  # 1, but for rounding that must not pile up over a week
        return Chances(min(after), [chance / total for chance in after.values()]), leavers

    @cached_property
    def averages(self) -> dict[str, float]:
        """Give the measures that do not depend on later staff."""
        shares = [(k, max(0.0, time) / self.length) for k, time in self.spent.items()]
        line = fsum((k - self.servers) * share for k, share in shares if k > self.servers)
        busy = fsum(min(k, self.servers) * share for k, share in shares)
        finishing = self.leavers * -expm1(-self.speed * self.length) / (self.speed * self.length)
        measures = {"L": line + busy + finishing, "Lq": line}
        if self.servers:
            measures["rho"] = min(1.0, busy / self.servers)
        if self.rate:
            measures["Pwait"] = min(1.0, fsum(share for k, share in shares if k >= self.servers))
        return measures

    def measures(self, staff: Staff, only: Collection[str] | None = None) -> dict[str, float]:
        """Give the measures under a whole day's staff. Asking for `only` some is quicker."""
        measures = dict(self.averages)
        if self.rate and (only is None or {"W", "Wq", "Pabandon"} & set(only)):
            # All the waiting done here, less that of earlier arrivals, plus what is carried on.
            total = measures["Lq"] * self.length + self._carried(staff)
            total -= self.before._carried(staff) if self.before else 0.0
            wait = measures["Wq"] = max(0.0, total) / (self.rate * self.length)
            gone = min(1.0, wait * self.day.quit_rate)
            measures["W"] = wait + (1 - gone) * self.day.means[self.index]
            if self.day.quit_rate:
                measures["Pabandon"] = gone
        if self.rate and self.day.within is not None and (only is None or "service_level" in only):
            measures["service_level"] = min(1.0, self._on_time(staff) / self.length)
        return measures

    def _carried(self, staff: Staff) -> float:
        """Give the waiting that those in line at the interval's end have yet to do."""
        at_least = list(accumulate(reversed(self._split(self.end)[1])))[::-1]
        return waiting_to_come(
            at_least[1:], self.day.legs(staff, self.index, 0.0), self.day.quit_rate
        )

    def _split(self, chances: Chances) -> tuple[float, list[float]]:
        """Give the weight of finding a free channel, and that of each place in line."""
        free = max(0, self.servers - chances.first)
        return fsum(chances.values[:free]), [0.0] * (chances.first - self.servers) + chances.values[
            free:
        ]

    def _on_time(self, staff: Staff) -> float:
        """Give the integral, over the interval, of an arrival's chance of being on time."""
        day = self.day

        def on_time(chances: Chances, left: float) -> float:
            free, places = self._split(chances)
            legs = day.legs(staff, self.index, left)
            return free + started_within(places, legs, day.quit_rate, day.within or 0.0)

        late = self._last_stretch(staff)
        return on_time(self.early, inf) + fsum(
            weight * on_time(chances, left) for left, weight, chances in late
        )

    def _last_stretch(self, staff: Staff) -> list[tuple[float, float, Chances]]:
        """Give the points by which to integrate over it: time left, weight and distribution."""
        day, within = self.day, self.day.within or 0.0
        # The integrand has a jump wherever the end of the time allowed passes a change of staff.
        cuts, drains, ahead = [0.0, self.last], [self.servers * self.speed], 0.0
        for leg in islice(day.legs(staff, self.index, 0.0), 1, None):
            if ahead >= within:
                break
            cuts.append(min(self.last, within - ahead))
            drains.append(leg.drain)
            ahead += leg.length
        pace = (max(drains) - min(drains)) / sqrt(1 + min(drains) * within) + day.quit_rate
        panels = max(1, ceil(pace * self.last / 1.5))
        if panels not in self._late_arrivals:
            points = self._points(cuts, self.last / panels)
            self._late_arrivals[panels] = list(points)
        return self._late_arrivals[panels]

    def _points(self, cuts: list[float], widest: float) -> Iterator[tuple[float, float, Chances]]:
        """Follow the last stretch again, in panels over which little changes."""
        ends = accumulate(self.steps[:-1], sub, initial=self.last)
        edges, chain, left = sorted({*cuts, *ends}, reverse=True), self.chain, self.last
        chain.now, chain.step, chain.safe = self.turn, inf, inf  # its steps are known to be safe
        for begins, until in zip(edges, edges[1:]):
            panels = max(
                ceil((begins - until) / widest), 1 if begins - until < self.safe / 2 else 3
            )
            width = (begins - until) / panels
            for point, weight in (
                (panel + x, weight) for panel in range(panels) for x, weight in POINTS
            ):
                chain.advance(left - (begins - point * width))
                left = begins - point * width
                yield left, weight * width, chain.now


def _service_rates(intervals: Sequence[tuple[float, float, float]]) -> list[float]:
    """Give each interval's mean rate of service, over the services that ample staff would have."""
    rates = []
    under_way: dict[float, float] = {}  # the mean number, by their mean service time
    for length, arrival_rate, mean in intervals:
        under_way.setdefault(mean, 0.0)
        spent = {}
        for each, number in under_way.items():
            level = arrival_rate * mean if each == mean else 0.0
            spent[each] = level * length - (number - level) * each * expm1(-length / each)
            under_way[each] = level + (number - level) * exp(-length / each)
        under_way = {each: number for each, number in under_way.items() if number > 1e-9}
        total = fsum(spent.values())
        mixed = len(spent) > 1 and total
        rates.append(
            fsum(time / each for each, time in spent.items()) / total if mixed else 1 / mean
        )
    return rates
