"""What a run reports: the steps of its trace, its sums, and the measures from those."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from .station import Station


class Step(NamedTuple):
    """A line of the trace: what happened, and the state just after it."""

    time: float
    # refill, arrival, departure, abandon, preempted, or refused (no room, balked, paused or shut)
    event: str
    customer: int | None
    busy: int
    waiting: int
    queued: int  # events in the priority queue


Trace = Callable[[Step], None]
Progress = Callable[[float], None]  # is given the share of a run that is done


class PartKey(str):
    """Names a value of one part of a station. It equals its text, so callers may look it up so.

    "class 1 Wq" is the highest priority's, and "channel 1 rho" the first channel's. "present 3"
    and "over 3" are the shares of time with 3 present and with more.
    """

    part: str
    place: int
    measure: str

    def __new__(cls, part: str, place: int, measure: str = "") -> PartKey:
        """Spell the key, and keep what it is made of."""
        key = super().__new__(cls, f"{part} {place} {measure}".rstrip())
        key.part, key.place, key.measure = part, place, measure
        return key

    def __reduce__(self) -> tuple[type[PartKey], tuple[str, int, str]]:
        """Survive a copy, and the way from one process to another."""
        return PartKey, (self.part, self.place, self.measure)


def measure_of(key: str) -> str:
    """Say what a key measures, whether of the whole station or of a part."""
    return key.measure if isinstance(key, PartKey) else key


def beside(key: str, measure: str) -> str:
    """Name another measure or count of the same part, or of the whole."""
    return PartKey(key.part, key.place, measure) if isinstance(key, PartKey) else measure


class Outcome(NamedTuple):
    """One run's measures and counts. A measure with nothing to average over is left out.

    Those of a class, a channel or a number present stand under a PartKey.
    """

    measures: dict[str, float]
    counts: dict[str, int]  # arrivals = served + blocked + abandoned + remaining
    observed: dict[str, float]  # L and Po as the observers saw them
    observations: int
    histograms: Mapping[str, dict[float, int]] = {}  # of "Wq" and "W", to pool for percentiles


@dataclass(repr=False, eq=False)
class Totals:
    """The sums of one run.

    Times are added up customer by customer, never read off the clock, which may be too large
    beside a service time to show it.
    """

    arrivals: int = 0
    blocked: int = 0
    served: int = 0
    abandoned: int = 0
    waited: int = 0
    on_time: int = 0
    wait: float = 0.0  # over the admitted customers
    service: float = 0.0
    length: float = 0.0  # the stretch that time averages cover
    idle: float = 0.0  # within that stretch, as are the two areas
    line_area: float = 0.0
    busy_area: float = 0.0
    observations: int = 0
    seen: int = 0  # customers present, summed over the observations
    seen_empty: int = 0
    abandoned_later: int = 0  # of those remaining when a run is cut off
    carried_over: int = 0  # served within the time averages, having come in a timed warm-up

    def outcome(self, station: Station) -> Outcome:
        """Divide the sums into measures."""
        admitted = self.arrivals - self.blocked
        ratios = {
            "Po": (min(self.idle, self.length), self.length),
            "L": (self.line_area + self.busy_area, self.length),
            "W": (self.wait + self.service, admitted),
            "Lq": (self.line_area, self.length),
            "Wq": (self.wait, admitted),
            "rho": (min(self.busy_area / station.servers, self.length), self.length),
            "Pwait": (self.waited, admitted),
            "throughput": (self.served + self.carried_over, self.length),
        }
        if station.unlimited:
            del ratios["rho"]
        if station.capacity or station.join:
            ratios["Pblock"] = self.blocked, self.arrivals
        if station.patience:
            ratios["Pabandon"] = self.abandoned + self.abandoned_later, admitted
        if station.within is not None:
            ratios["service_level"] = self.on_time, self.arrivals
        counts = {
            "arrivals": self.arrivals,
            "served": self.served,
            "blocked": self.blocked,
            "abandoned": self.abandoned,
            "remaining": admitted - self.served - self.abandoned,
        }
        measures = {key: total / over for key, (total, over) in ratios.items() if over}
        looks = self.observations
        observed = {"Po": self.seen_empty / looks, "L": self.seen / looks} if looks else {}
        return Outcome(measures, counts, observed, looks)


def percentile_keys(share: float) -> tuple[str, str]:
    """Name the measures for a percentile of the wait and of the stay: Wq_p90 and W_p90."""
    return f"Wq_p{100 * share:.10g}", f"W_p{100 * share:.10g}"
