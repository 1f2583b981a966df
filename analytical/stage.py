"""One interval of a day with its staff: the number present through it, and its measures."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count
from math import ceil, exp, expm1, fsum, inf, sqrt
from operator import mul
from typing import NamedTuple

from . import mixture
from .evolution import ChainRates, Chances, Evolution, Solver, Step, mixed
from .line_ahead import Leg, started_within, waiting_to_come, window_of
from .mixture import HELD, MANY_CHANNELS, PARTS, Demand, Piece, UnderWay, aged, filled, mean_rate
from .stepping import step_on

# Gauss and Legendre's three points on 0..1, each with its weight.
POINTS = ((0.5 - sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + sqrt(0.15), 5 / 18))
OF_WAITS = frozenset({"W", "Wq", "Pabandon"})
Staff = Sequence[int]


class Accuracy(NamedTuple):
    """How closely a day is solved."""

    tolerance: float  # these two are the Solver's
    negligible: float
    same: float  # two starts this close are one
    bend: float  # how far a panel's mean distribution may lie from the mean of its ends
    pace: float  # how many deviations the moves of the line may differ by, between Gauss's ends
    calm_steps: int = 0  # the Solver's


# The largest errors seen in a service level, and in proportion in a mean wait, were:
PRECISE = Accuracy(4e-6, negligible=1e-13, same=1e-9, bend=1e-5, pace=0.1)  # 4e-10 and 5e-9
FINE = Accuracy(2e-3, 1e-11, same=1e-8, bend=5e-4, pace=0.4, calm_steps=3)  # 1e-7 and 6e-7
ROUGH = Accuracy(3e-2, 4e-9, same=2e-6, bend=1e-2, pace=1.0, calm_steps=1)  # 9e-5 and 5e-4
SKETCH = Accuracy(0.1, 2e-7, same=1e-3, bend=0.1, pace=2.0, calm_steps=1)  # 3e-4 and 5e-3


@dataclass(repr=False, eq=False)
class DayModel:
    """What is known of a day before its staff is chosen."""

    intervals: Sequence[Demand]
    patience: float | None
    within: float | None
    running: bool = False  # it repeats, so that its end is its start. Otherwise it starts empty
    forecast_error: float = 0.0  # the rates are multiplied by a gamma factor with this CV,
    new_days: Collection[int] = (0,)  # which is drawn afresh at each of these intervals
    accuracy: Accuracy = PRECISE
    step: Step = step_on

    def __post_init__(self) -> None:
        """Work out what every staffing shares."""
        intervals = self.intervals
        self.lengths, self.rates, self.means = ([x[i] for x in intervals] for i in range(3))
        self.pieces = mixture.service_rates(intervals, self.running)
        self.swings = any(pieces[1:] for pieces in self.pieces)
        self.margins = mixture.margins(intervals, self.running, self.within or 0.0)
        self.uneven = mixture.unevenness(intervals, self.running)
        self.quit_rate = 1 / self.patience if self.patience else 0.0
        peak = max(rate * mean for _, rate, mean in intervals)
        self.factors, self.weights = mixture.day_factors(self.forecast_error, peak)
        tolerance, negligible, *_, calm_steps = self.accuracy
        self.solver = Solver(tolerance, negligible, self.step, calm_steps)

    def with_wait(self, wait: float, service: float) -> dict[str, float]:
        """Give the measures that follow from the mean wait and the mean service time."""
        gone = min(1.0, wait * self.quit_rate)
        measures = {"Wq": wait, "W": wait + (1 - gone) * service}
        return {**measures, "Pabandon": gone} if self.quit_rate else measures


class State(NamedTuple):
    """How things stand as an interval begins or ends."""

    present: list[Chances]  # for each of the day's factors
    leavers: float  # the mean number whose channels have gone off duty
    under_way: UnderWay  # on the other channels, if the handle time swings


class Panel(NamedTuple):
    """A stretch in which what arrivals find follows a parabola. Its times are those left."""

    begins: float
    ends: float
    found: tuple[Chances, Chances, Chances]  # at the beginning, on average and at the end


class Stage:
    """One interval with its staff, after all that came `before` it."""

    def __init__(self, day: DayModel, index: int, servers: int, start: State) -> None:
        """Follow the number present through the interval."""
        self.day, self.index, self.servers, self.start = day, index, servers, start
        self.held = HELD * day.uneven[index] / sqrt(min(max(1, servers), MANY_CHANNELS))
        self.margin = max(self.held, day.margins[index]) if day.swings else 0.0
        self.before: Stage | None = None
        self.length, self.rate = day.lengths[index], day.rates[index]
        self.early: list[tuple[float, Chances]] = []  # the time left, and what arrivals find
        self.late: list[Panel] = []
        self.pieces: list[Piece] = []
        self._areas = dict.fromkeys(("line", "busy", "finishing", "full"), 0.0)
        chains = [Evolution(present, day.solver) for present in start.present]
        left, (_, leavers, earlier), mean = self.length, start, day.means[index]
        # Those who arrive in the last stretch may be on time thanks to the next interval's staff.
        last = min(self.length, day.within or 0.0) if self.rate else 0.0
        for length, speed in day.pieces[index]:
            if day.swings:
                speed = mean_rate(earlier, mean, self._busy(chains, speed, length), length)
            self.pieces.append((length, speed))
            ends = max(0.0, left - length)
            turn = min(left, max(ends, last))
            if left > turn:
                spent = self._advance(chains, speed, left - turn)
                found = self._found(spent)
                self._add(spent, found, left - turn)
                self.early.append(((left + turn) / 2, found))
            self.late += self._panels(chains, speed, turn, ends)
            self._areas["finishing"] -= leavers * expm1(-speed * length) / speed
            left, leavers, earlier = ends, leavers * exp(-speed * length), aged(earlier, length)
        under_way = filled(earlier, mean, self._busy(chains)) if day.swings else {}
        # The sums are 1, but for rounding and trimming that must not pile up over a week.
        present = [chain.now.times(1 / fsum(chain.now.values)) for chain in chains]
        self.end = State(present, leavers, under_way)
        self._on_time: dict[tuple[Leg, ...], float] = {}
        self._carried: tuple[Staff, float] = ((), 0.0)

    def _busy(self, chains: list[Evolution], speed: float = 1.0, time: float = 0.0) -> float:
        """Give the mean number of busy channels: now, or roughly over the time to come."""
        present = mixed([chain.now for chain in chains], self.day.weights)
        below = present.values[: max(0, self.servers - present.first)]
        free = fsum(below)
        busy = fsum(map(mul, below, count(present.first))) + self.servers * (1 - free)
        way = 1 + expm1(-speed * time) / (speed * time) if time else 0.0  # towards the load
        return min(self.servers, busy + (self.rate / speed - busy) * free * way)

    def _advance(self, chains: list[Evolution], speed: float, time: float) -> list[Chances]:
        """Go on by a time, and give the time spent in each state, for each factor."""
        return [
            chain.advance(
                ChainRates(self.rate * factor, self.servers, speed, self.day.quit_rate), time
            )
            for chain, factor in zip(chains, self.day.factors)
        ]

    def _found(self, parts: list[Chances]) -> Chances:
        """Give what arrivals find, of whom a busy day has more. Free channels are one state."""
        weights = list(map(mul, self.day.weights, self.day.factors))
        free, line = mixed(parts, weights).split(self.servers)
        return Chances(0, array("d", [free]) + line)

    def _add(self, parts: list[Chances], found: Chances, time: float) -> None:
        """Add some time to the areas, with what arrivals find in it."""
        spent = mixed(parts, self.day.weights)
        below = max(0, self.servers - spent.first)
        free, line = spent.values[:below], spent.values[below:]
        self._areas["line"] += fsum(map(mul, line, count(spent.first + below - self.servers)))
        self._areas["busy"] += fsum(map(mul, free, count(spent.first))) + self.servers * (
            time - fsum(free)
        )
        self._areas["full"] += time - found.values[0]

    def _panels(
        self, chains: list[Evolution], speed: float, left: float, until: float
    ) -> Iterator[Panel]:
        """Go on in panels that are short enough for a parabola."""
        width = left - until
        while left > until:
            ends = left - width if left - until > 1.2 * width else until
            before = [chain.now for chain in chains]
            spent = self._advance(chains, speed, left - ends)
            first, last = self._found(before), self._found([chain.now for chain in chains])
            found = self._found(spent)
            mean = found.times(1 / (left - ends))
            bend = first.plus(last).times(0.5).distance(mean) / self.day.accuracy.bend
            if bend > 1 and width > 1e-6 * self.length:
                for chain, present in zip(chains, before):
                    chain.now = present
            else:
                self._add(spent, found, left - ends)
                yield Panel(left, ends, (first, mean, last))
                left = ends
            width *= min(2.0, max(0.2, 0.8 / sqrt(bend + 1e-9)))

    def handed_over(self, servers: int) -> State:
        """Give the state for the next interval's staff. Idle channels go first."""
        fall, leavers, after = max(0, self.servers - servers), self.end.leavers, []
        for present, weight in zip(self.end.present, self.day.weights):
            if fall and present.last > servers:
                first = min(present.first, servers)
                values, cut = present.over(first, present.last), servers - first
                merged = fsum(values[cut : cut + fall + 1])
                kept = values[:cut] + array("d", [merged]) + values[cut + fall + 1 :]
                leavers += weight * fsum(map(mul, values[cut : cut + fall], count()))
                leavers += weight * fall * fsum(values[cut + fall :])
                skipped = max(0, present.first - servers - fall)
                present = Chances(first + skipped, kept[skipped:])
            after.append(present)
        gone = (leavers - self.end.leavers) / (fsum(self.end.under_way.values()) or inf)
        return State(after, leavers, aged(self.end.under_way, 0.0, 1 - gone))

    def legs(self, staff: Staff, left: float) -> Iterator[Leg]:
        """Yield the rest of the day from a time `left` before the end, for someone in line."""
        day, size, passed = self.day, len(staff), self.length - left
        for length, speed in self.pieces:
            passed -= length
            if passed < 0:
                yield Leg(min(length, -passed), self.servers * speed, 0)
        yield Leg(0.0, self.servers * speed, 0)
        servers, busy = self.servers, fsum(self.end.under_way.values())
        earlier = aged(self.end.under_way, 0.0, servers / (busy or inf))  # no channel is idle
        for later in count(self.index + 1) if day.running else range(self.index + 1, size):
            before, servers, mean = servers, staff[later % size], day.means[later % size]
            added = max(0, servers - before)
            earlier = aged(earlier, 0.0, servers / before) if servers < before else earlier
            for length, speed in day.pieces[later % size]:
                speed = mean_rate(earlier, mean, servers, length) if day.swings else speed
                yield Leg(length, servers * speed, added)
                added, earlier = 0, aged(earlier, length)
            earlier = filled(earlier, mean, servers) if day.swings else {}
        yield Leg(inf, servers * speed, 0)

    def measures(self, staff: Staff, only: Collection[str] | None = None) -> dict[str, float]:
        """Give the measures under a whole day's staff. Asking for `only` some is quicker."""
        line, busy, finishing, full = (max(0.0, x) / self.length for x in self._areas.values())
        measures = {"L": line + busy + finishing, "Lq": line}
        if self.servers:
            measures["rho"] = min(1.0, self._safe("rho", busy / self.servers))
        if not self.rate:
            return measures
        measures["Pwait"] = min(1.0, self._safe("Pwait", full))
        if only is None or not OF_WAITS.isdisjoint(only):
            # All the waiting done here, less that of earlier arrivals, plus what is carried on.
            total = line * self.length + self.carried(staff)
            total -= self.before.carried(staff) if self.before else 0.0
            wait = self._safe("Wq", max(0.0, total) / (self.rate * self.length))
            measures.update(self.day.with_wait(wait, self._safe("W", self._mean_service())))
        if self.day.within is not None and (only is None or "service_level" in only):
            measures["service_level"] = 1 - self._safe_late(1 - self.service_level(staff))
        return measures

    def _safe_late(self, late: float) -> float:
        """Raise the share that is late. Longer waits raise a small share most, in proportion."""
        if not self.day.swings:
            return late
        stretched: float = late ** (1 / (1 + self.held * PARTS["service_level"]))
        return max(stretched, late + self.day.margins[self.index] * min(late, 1 - late))

    def _safe(self, key: str, value: float) -> float:
        """Raise a measure by its margin, which is 0 unless the handle time swings."""
        return value * (1 + self.margin * PARTS.get(key, 1.0))

    def _mean_service(self) -> float:
        """Give that of the arrivals. Those still in line at the end have the next interval's."""
        day, later = self.day, self.index + 1
        mean = day.means[self.index]
        if not day.swings or (later == len(day.means) and not day.running):
            return mean
        line = mixed(self.end.present, day.weights).split(self.servers)[1]
        share = min(1.0, fsum(map(mul, line, count())) / (self.rate * self.length))
        return mean + share * (day.means[later % len(day.means)] - mean)

    def carried(self, staff: Staff) -> float:
        """Give the waiting that those in line at the interval's end have yet to do."""
        day = self.day
        if self._carried[0] is not staff or not isinstance(staff, tuple):
            legs = (leg for leg in self.legs(staff, 0.0) if leg.length)
            present = mixed(self.end.present, day.weights)
            total = waiting_to_come(present, self.servers, legs, day.quit_rate, day.solver)
            self._carried = staff, total
        return self._carried[1]

    def service_level(self, staff: Staff) -> float:
        """Give the mean, over the interval, of an arrival's chance of being on time."""
        within = self.day.within or 0.0
        ahead = window_of(self.legs(staff, 0.0), within)
        if ahead not in self._on_time:
            total = 0.0
            for left, found in self.early:
                total += self._in_time([found], window_of(self.legs(staff, left), within))[0]
            for panel in self.late:
                for left, weight in self._points(panel, ahead):
                    window = window_of(self.legs(staff, left), within)
                    x = (panel.begins - left) / (panel.begins - panel.ends)
                    parabola = (1 - x) * (1 - 3 * x), 6 * x * (1 - x), x * (3 * x - 2)
                    total += weight * fsum(map(mul, parabola, self._in_time(panel.found, window)))
            self._on_time[ahead] = min(1.0, max(0.0, total / self.length))
        return self._on_time[ahead]

    def _in_time(self, found: Sequence[Chances], window: tuple[Leg, ...]) -> list[float]:
        """Give the weight of the arrivals who start within a window, for each thing found."""
        places = max(each.last for each in found)
        chances = array("d", [1.0]) + started_within(places, window, self.day.quit_rate)
        return [fsum(map(mul, each.values, chances)) for each in found]

    def _points(self, panel: Panel, ahead: tuple[Leg, ...]) -> Iterator[tuple[float, float]]:
        """Give the points by which to integrate over a panel: the time left, and the weight."""
        within = self.day.within or 0.0
        # The integrand has a jump wherever the end of the time allowed passes a change of staff.
        jumps = (within - passed for passed in accumulate(leg.length for leg in ahead))
        edges = sorted(
            {panel.begins, panel.ends, *(x for x in jumps if panel.ends < x < panel.begins)}
        )
        drains = [leg.drain for leg in ahead]
        pace = (max(drains) - min(drains)) / sqrt(1 + min(drains) * within) + self.day.quit_rate
        for low, high in zip(edges, edges[1:]):
            parts = max(1, ceil(pace * (high - low) / self.day.accuracy.pace))
            width = (high - low) / parts
            for part in range(parts):
                yield from ((low + (part + x) * width, weight * width) for x, weight in POINTS)
