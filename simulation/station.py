"""What is simulated and for how long."""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum, inf

from .randomness import shape_of

MOST_LOOKS_PER_ARRIVAL = 100_000  # the looks between two arrivals are held in memory together


@dataclass(frozen=True)
class Station:
    """Identical channels behind one first-come-first-served line."""

    arrival_rate: float
    service_rate: float
    servers: int = 1
    capacity: int | None = None  # counts everyone present; an arrival that finds it is lost
    patience: float | None = None  # mean of the exponential time a waiting customer holds out
    within: float | None = None  # a wait up to this long counts for the service level
    arrivals: str = "exponential"  # the distribution of the intervals
    service: str = "exponential"
    # While this many are present the source makes nothing: its arrivals are skipped, which
    # for a Poisson source is the same as stopping its clock.
    pause_at: int | None = None
    other_sources: tuple[tuple[float, int | None], ...] = ()  # Poisson, as (rate, pause_at)
    observer_rate: float | None = None  # Poisson looks at the number present

    def __post_init__(self) -> None:
        """Refuse a station that makes no sense."""
        for name in ("arrival_rate", "service_rate", "patience", "observer_rate"):
            _require_positive(name, getattr(self, name))
        for name in ("servers", "capacity", "pause_at"):
            _require_count(name, getattr(self, name))
        for rate, level in self.other_sources:
            _require_positive("a source's rate", rate)
            _require_count("a source's pause_at", level)
        if self.within is not None and not 0 <= self.within < inf:
            raise ValueError(f"within is {self.within}; it must be finite and 0 or more")
        if self.capacity is not None and self.capacity < self.servers:
            raise ValueError(
                f"capacity {self.capacity} is below the {self.servers} channels; it counts those "
                f"in service too, so it must be {self.servers} or more"
            )
        if (self.observer_rate or 0) > MOST_LOOKS_PER_ARRIVAL * self.total_rate:
            raise ValueError(
                f"the observer rate {self.observer_rate:g} is too high; it may be "
                f"{MOST_LOOKS_PER_ARRIVAL:,} times the arrival rate at most"
            )
        shape_of(self.arrivals)
        shape_of(self.service)

    @property
    def sources(self) -> tuple[tuple[float, int | None], ...]:
        """List every source as (rate, pause_at), the main one first."""
        return ((self.arrival_rate, self.pause_at), *self.other_sources)

    @property
    def total_rate(self) -> float:
        """Give the arrival rate while no source is paused."""
        return fsum(rate for rate, _ in self.sources)

    @property
    def pauses(self) -> bool:
        """Say whether any source ever pauses."""
        return any(level for _, level in self.sources)

    @property
    def is_classic(self) -> bool:
        """Say whether this is the assignment's M/M/c queue, with nothing added."""
        return self == Station(self.arrival_rate, self.service_rate, self.servers)


@dataclass(frozen=True)
class Stop:
    """When arrivals end: after so many arrivals, after so many departures, or at a time.

    Everyone admitted is followed until they leave, so W and Wq are never cut short. Time
    averages end with the arrivals, except that a plain `arrivals` run includes its drain.
    `warmup` discards that many of the `arrivals`; the time averages then run from the last
    discarded arrival to the last arrival, since the drain is as untypical as the start.
    """

    arrivals: int | None = None
    departures: int | None = None
    time: float | None = None
    warmup: int = 0

    def __post_init__(self) -> None:
        """Refuse anything but exactly one rule."""
        if [self.arrivals, self.departures, self.time].count(None) != 2:
            raise ValueError("give exactly one of arrivals, departures and time")
        _require_count("arrivals", self.arrivals)
        _require_count("departures", self.departures)
        _require_positive("time", self.time)
        _require_count("warmup", self.warmup or None)
        if self.warmup and self.warmup >= (self.arrivals or 0):
            raise ValueError(f"a warm-up of {self.warmup} needs more arrivals (n) than that")

    @property
    def includes_drain(self) -> bool:
        """Say whether time averages go on until the last customer has left."""
        return self.arrivals is not None and not self.warmup


def expected_length(station: Station, stop: Stop) -> float:
    """Estimate the time at which arrivals end."""
    pace = min(station.total_rate, station.servers * station.service_rate)
    return stop.time or (stop.departures or 0) / pace + (stop.arrivals or 0) / station.total_rate


def expected_work(station: Station, stop: Stop) -> float:
    """Estimate a run's cost in customers. An observer costs about a quarter of one."""
    return expected_length(station, stop) * (station.total_rate + (station.observer_rate or 0) / 4)


def _require_positive(name: str, value: float | None) -> None:
    """Refuse a value that is given but not a finite number above 0."""
    if value is not None and not 0 < value < inf:
        raise ValueError(f"{name} is {value}; it must be finite and above 0")


def _require_count(name: str, value: int | None) -> None:
    """Refuse a value that is given but not a whole number above 0."""
    if value is not None and not (isinstance(value, int) and value >= 1):
        raise ValueError(f"{name} is {value}; it must be a whole number, 1 or more")
