"""Keeps rounding from breaking ties among constant and tabled times.

In floats 0.1 + 0.2 is not 0.3, so a departure could slip behind an arrival of the same instant.
Such times are all multiples of one tick. Time is therefore stretched, very slightly, until the
tick is a short binary fraction. Sums of ticks are then exact, and the results are shrunk back.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from math import ceil, exp, frexp, fsum, inf, isclose, lcm, ldexp, log
from typing import NamedTuple

from .outcome import Outcome, measure_of, percentile_keys
from .randomness import shape_of
from .station import Station, Stop, mixed_rate
from .variates import SAME_TIME, recipe_for
from .watching import BIN, percentile

# The tick's binary digits. The other 37 of a float count ticks, exactly up to 10**11. The stretch
# is under 0.004%, so that a histogram's bins, which are 0.4% wide, need no shrinking back.
TICK_BITS = 16
FINEST = 6  # with over 10**6 ticks in the shortest time, ties are too rare to matter
TIMES = ("W", "Wq", "W_max", "Wq_max")  # the measures to shrink back, a class's too


class Ticked(NamedTuple):
    """A run whose times are all `stretch` times those that were asked for."""

    station: Station
    stop: Stop
    stretch: float = 1.0


def in_ticks(station: Station, stop: Stop) -> Ticked:
    """Give the same run in whole ticks, or as it is where no times can tie."""
    gaps = _fixed_times(station.arrival_rate, station.arrivals)
    services = [time for channel in station.channel_kinds for time in _fixed_times(*channel)]
    tick = _common_tick(gaps + services) if gaps and services else None
    if gaps and stop.time and not tick:  # an arrival may still fall at the very end
        tick = _common_tick(gaps)
    return _Clock(tick).run(station, stop) if tick else Ticked(station, stop)


def shrink(outcome: Outcome, station: Station, stretch: float) -> Outcome:
    """Put the outcome of a stretched run back into the user's unit of time."""
    measures = dict(outcome.measures)
    for key in measures:
        if measure_of(key) in TIMES:
            measures[key] /= stretch
        elif key == "throughput":
            measures[key] *= stretch
    if not outcome.histograms:
        return outcome._replace(measures=measures)
    histograms = {name: _shrunk_bins(bins, stretch) for name, bins in outcome.histograms.items()}
    for share in station.percentiles:
        for key, name in zip(percentile_keys(share), ("Wq", "W")):
            measures[key] = percentile(histograms[name], share)
    return outcome._replace(measures=measures, histograms=histograms)


def _shrunk_bins(bins: Mapping[float, int], stretch: float) -> dict[float, int]:
    """Move the places of a histogram that stand for one exact time. Whole places are bins."""
    shrunk: Counter[float] = Counter()
    for place, count in bins.items():
        if place > -inf and place % 1:
            time = float(f"{exp((place + 0.5) * BIN) / stretch:.8g}")  # the ninth digit is rounded
            shrunk[log(time) / BIN - 0.5] += count
        else:
            shrunk[place] += count
    return dict(shrunk)


def _fixed_times(rate: float, distribution: str) -> list[float]:
    """List the times above 0 of a constant or a table. Other distributions have none."""
    recipe = recipe_for(distribution, rate)
    return [recipe.form[0]] if recipe.family == "constant" else list(filter(None, recipe.times))


def _common_tick(times: list[float]) -> float | None:
    """Find the longest time of which all these are multiples, but for rounding."""
    from fractions import Fraction  # slow to load, and most runs have no ticks

    shortest, parts = min(times), 1
    for time in times:
        ratio = time / shortest
        if ratio > 2**53:  # no float could count so many ticks
            return None
        nearest = (Fraction(ratio).limit_denominator(10**power) for power in range(FINEST + 1))
        simplest = next((x for x in nearest if isclose(x, ratio, rel_tol=SAME_TIME)), None)
        if simplest is None or (parts := lcm(parts, simplest.denominator)) > 10**FINEST:
            return None
    return shortest / parts


class _Clock:
    """Stretches times so that a tick has TICK_BITS binary digits."""

    def __init__(self, tick: float) -> None:
        """Round the tick up to so many digits."""
        digits, exponent = frexp(tick)
        self.tick = ldexp(ceil(ldexp(digits, TICK_BITS) * (1 - SAME_TIME)), exponent - TICK_BITS)
        self.stretch = self.tick / tick

    def run(self, station: Station, stop: Stop) -> Ticked:
        """Stretch everything in a run that is a time or a rate."""
        stretch = self.stretch
        arrival_rate, arrivals = self.distribution(station.arrival_rate, station.arrivals)
        service_rate, service = self.distribution(station.service_rate, station.service)
        each_channel = tuple(self.distribution(*channel) for channel in station.each_channel)
        if each_channel:
            service_rate = fsum(rate for rate, _ in each_channel) / len(each_channel)
        priorities = tuple(rate / stretch for rate in station.priorities)
        class_service = tuple(self.distribution(*service) for service in station.class_service)
        if class_service:
            service_rate = mixed_rate(priorities, class_service)
        stretched = replace(
            station,
            arrival_rate=arrival_rate,
            arrivals=arrivals,
            service_rate=service_rate,
            service=service,
            each_channel=each_channel,
            patience=station.patience and station.patience * stretch,
            within=station.within and self.time(station.within),
            over=station.over and self.time(station.over),
            observer_rate=station.observer_rate and station.observer_rate / stretch,
            other_sources=tuple((rate / stretch, level) for rate, level in station.other_sources),
            priorities=priorities,
            class_service=class_service,
        )
        time, warmup_time = stop.time and self.time(stop.time), self.time(stop.warmup_time)
        return Ticked(stretched, replace(stop, time=time, warmup_time=warmup_time), stretch)

    def time(self, time: float) -> float:
        """Stretch a time, onto a tick if only rounding keeps it off one."""
        time *= self.stretch
        nearest = round(time / self.tick, 0) * self.tick
        return nearest if isclose(nearest, time, rel_tol=2 * SAME_TIME) else time

    def distribution(self, rate: float, name: str) -> tuple[float, str]:
        """Stretch a distribution. A constant becomes a table, since 1 / (1 / x) may not be x."""
        shape, recipe = shape_of(name), recipe_for(name, rate)
        if recipe.family == "constant":
            name = f"table:{self.time(recipe.form[0])!r}=1"
        elif shape.points:
            rows = zip(recipe.times, shape.points)
            name = "table:" + ",".join(f"{self.time(x)!r}={chance!r}" for x, (_, chance) in rows)
        elif shape.parameters:
            name = f"{shape.family}:" + ",".join(repr(x * self.stretch) for x in shape.parameters)
        mean = shape_of(name).mean
        return (1 / mean if mean else rate / self.stretch), name
