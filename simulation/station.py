"""What is simulated and for how long."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from math import fsum, inf, isclose

from .randomness import LEAST_CV, MOST_CV, shape_of

MOST_LOOKS_PER_ARRIVAL = 100_000  # the looks between two arrivals are held in memory together
SAME_MEAN = 1e-6  # a rate agrees with a distribution's own mean if both were given to 7 digits
# A time this little above a threshold, relatively, is equal to it. Rounding stays below that until
# the clock is some 100 million times the threshold, and no report shows so many digits.
TIE = 1e-7
CHOICES = ("shortest", "random", "in turn")  # of a line, where each channel has its own
BASICS = ("arrival_rate", "service_rate", "servers")  # the assignment's M/M/c queue has no more
# The fields that ask for more than the usual means. They change nothing that happens.
EXTRAS = ("states", "over", "percentiles", "server_cost", "waiting_cost", "system_cost", "longest")
MEASURES = ("within", "observer_rate", *EXTRAS)  # any other field beyond BASICS is a feature
# The features that the `fast` engine's recursion can express. Any other takes the general loop.
FAST = frozenset({"capacity", "patience", "arrivals", "service", "pause_at", "other_sources"})


@dataclass(frozen=True)
class Station:
    """Channels behind a line, and what is to be measured there.

    Each formula, engine and rule of the verdict declares the `features` that it handles, and
    declines a station with any other. Programs rely on the fields' order, so a new one goes last.
    """

    # The queue.
    arrival_rate: float
    service_rate: float
    servers: int = 1
    capacity: int | None = None  # counts everyone present; an arrival that finds it is lost
    patience: float | None = None  # mean of the exponential time a waiting customer holds out
    within: float | None = None  # a wait up to this long counts for the service level
    arrivals: str = "exponential"  # the distribution of the intervals
    service: str = "exponential"
    # Who comes. While `pause_at` are present the source's arrivals are skipped, which for a
    # Poisson source is the same as stopping its clock.
    pause_at: int | None = None
    other_sources: tuple[tuple[float, int | None], ...] = ()  # Poisson, as (rate, pause_at)
    observer_rate: float | None = None  # Poisson looks at the number present
    population: int | None = None  # so many members, each arriving at the rate while not present
    priorities: tuple[float, ...] = ()  # how the arrival rate splits into classes, highest first
    preempt: bool = False  # a higher class interrupts a lower one, which later resumes
    # What else is measured.
    states: int | None = None  # the share of time with each number present, up to this
    over: float | None = None  # the share who wait, or stay, longer than this
    percentiles: tuple[float, ...] = ()  # of the wait and the stay, as shares such as 0.9
    server_cost: float | None = None  # per period: of a channel,
    waiting_cost: float | None = None  # of a customer in line,
    system_cost: float | None = None  # and of a customer present
    # Joining, lines and channels.
    join: tuple[float, ...] = ()  # the chance of joining with 0, 1, 2... present; the last holds on
    lines: str | None = None  # a line per channel, and how one is chosen: "shortest" or "random"
    # Unequal channels, as (rate, distribution). `service_rate` is then the mean of their rates.
    each_channel: tuple[tuple[float, str], ...] = ()
    unlimited: bool = False  # there is a channel for everyone, and `servers` stays 1
    longest: bool = False  # measure a run's longest wait, stay and line
    # Each class's service, as (rate, distribution). `service_rate` is then 1 / the mean of all.
    class_service: tuple[tuple[float, str], ...] = ()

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
        _require_mean("arrivals", self.arrival_rate, self.arrivals)
        _require_mean("service", self.service_rate, self.service)
        self._check_classes()
        self._check_class_service()
        self._check_joining()
        self._check_each_channel()
        self._check_unlimited()
        self._check_measures()

    def _check_joining(self) -> None:
        """Refuse chances of joining, or a choice of line, that make no sense."""
        object.__setattr__(self, "join", tuple(self.join))
        if not all(0 <= chance <= 1 for chance in self.join):
            raise ValueError("a chance of joining must be from 0 to 1")
        if self.join and not self.join[0]:
            raise ValueError("the first chance of joining must be above 0, or nobody ever joins")
        if self.lines not in (None, *CHOICES):
            raise ValueError(f"lines is {self.lines!r}; it must be shortest or random")
        if self.lines and self.preempt:
            raise ValueError(
                "preempt cannot go with a line per channel: an arrival would choose its line by "
                "whom it can interrupt"
            )

    def _check_each_channel(self) -> None:
        """Refuse unequal channels that disagree with the rest of the station."""
        object.__setattr__(self, "each_channel", tuple(map(tuple, self.each_channel)))
        if not self.each_channel:
            return
        for rate, distribution in self.each_channel:
            _require_positive("a channel's rate", rate)
            _require_mean("a channel's service", rate, distribution)
        if self.servers != len(self.each_channel):
            raise ValueError(
                f"each_channel lists {len(self.each_channel)} channels, so there cannot be "
                f"{self.servers}"
            )
        mean = fsum(rate for rate, _ in self.each_channel) / self.servers
        if self.service != "exponential" or not isclose(self.service_rate, mean, rel_tol=SAME_MEAN):
            raise ValueError(
                "each_channel takes the place of the service: leave its distribution out, and "
                f"give the mean of the channels' rates, {mean:.10g}, as its rate"
            )
        if self.preempt:
            raise ValueError(
                "preempt cannot go with unequal channels: what is left of a service depends on "
                "the channel that began it"
            )

    def _check_unlimited(self) -> None:
        """Refuse what has no meaning where there is a channel for everyone."""
        reasons = (
            (self.capacity, "a capacity: that is as many channels as places, so give that number"),
            (self.patience, "patience: nobody waits, so nobody gives up"),
            (self.priorities, "priorities: nobody waits, so nobody goes first"),
            (self.lines, "a line per channel: nobody waits"),
            (self.each_channel, "unequal channels, which are listed one by one"),
            (self.server_cost, "a cost per channel: it would have no end"),
            (self.servers > 1, "a number of channels"),
        )
        for given, reason in reasons if self.unlimited else ():
            if given:
                raise ValueError(f"unlimited channels cannot go with {reason}")

    def _check_classes(self) -> None:
        """Refuse a population or priorities that make no sense, or cannot be simulated."""
        _require_count("population", self.population)
        object.__setattr__(self, "priorities", tuple(self.priorities))
        for rate in self.priorities:
            _require_positive("a class's rate", rate)
        if self.priorities and not isclose(fsum(self.priorities), self.arrival_rate):
            raise ValueError("the priorities' rates must add up to the arrival rate")
        if self.preempt and not self.priorities:
            raise ValueError("preempt needs priorities, or nobody outranks anyone")
        if self.preempt and self.patience:
            raise ValueError("preempt cannot go with patience: an interrupted customer resumes")
        if self.population and self.priorities:
            raise ValueError("a population cannot go with priorities: its members have no class")
        if (self.population or self.priorities) and (self.pause_at or self.other_sources):
            raise ValueError("a population or priorities cannot go with pausing or other sources")

    def _check_class_service(self) -> None:
        """Refuse classes' services that disagree with the rest of the station."""
        object.__setattr__(self, "class_service", tuple(map(tuple, self.class_service)))
        if not self.class_service:
            return
        rate = mixed_rate(self.priorities, self.class_service)
        shared = self.each_channel or self.service != "exponential"
        if shared or not isclose(self.service_rate, rate, rel_tol=SAME_MEAN):
            raise ValueError(
                "class_service takes the place of the service: leave its distribution and "
                f"each_channel out, and give 1 / the mean of all services, {rate:.10g}, as its rate"
            )

    def _check_measures(self) -> None:
        """Refuse measures that make no sense."""
        object.__setattr__(self, "percentiles", tuple(self.percentiles))
        _require_count("states", self.states or None)
        if not all(0 < share < 1 for share in self.percentiles):
            raise ValueError("a percentile must be above 0 and below 100%")
        for name in ("over", "server_cost", "waiting_cost", "system_cost"):
            if not 0 <= (getattr(self, name) or 0) < inf:
                raise ValueError(
                    f"{name} is {getattr(self, name)}; it must be finite and 0 or more"
                )
        if self.server_cost is None and (self.waiting_cost, self.system_cost) != (None, None):
            raise ValueError("a waiting or system cost needs a server cost to be weighed against")

    @property
    def features(self) -> frozenset[str]:
        """Name the ways in which the model differs from M/M/c, those of a subclass too."""
        given = {x.name for x in fields(self) if getattr(self, x.name) != x.default}
        return frozenset(given - {*BASICS, *MEASURES})

    @property
    def sources(self) -> tuple[tuple[float, int | None], ...]:
        """List every source as (rate, pause_at), the main one first."""
        return ((self.arrival_rate, self.pause_at), *self.other_sources)

    @property
    def channel_kinds(self) -> tuple[tuple[float, str], ...]:
        """List the kinds of service, by channel or by class, as (rate, distribution)."""
        return self.each_channel or self.class_service or ((self.service_rate, self.service),)

    @property
    def service_cv(self) -> float:
        """Give the greatest CV of a kind of service, or of the classes' services mixed."""
        cvs = [shape_of(name).cv for _, name in self.channel_kinds]
        square = fsum(
            arrivals / self.arrival_rate * (1 + cv**2) * (self.service_rate / rate) ** 2
            for arrivals, (rate, _), cv in zip(self.priorities, self.class_service, cvs)
        )
        return max(*cvs, max(0.0, square - 1) ** 0.5)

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

    @property
    def is_watched(self) -> bool:
        """Say whether it asks for distributions or maxima, which take a look at every event."""
        return self.longest or self.has_distributions

    @property
    def has_distributions(self) -> bool:
        """Say whether it asks for states, tails or percentiles."""
        return self.states is not None or self.over is not None or bool(self.percentiles)

    @property
    def has_set_services(self) -> bool:
        """Say whether some service times are constant or tabled, so that times can be equal."""
        return any(is_set(name) for _, name in self.channel_kinds)

    def limit(self, threshold: float | None) -> float:
        """Give the longest time that counts as within a threshold, if there is one."""
        if threshold is None:
            return inf
        return threshold * (1 + TIE) if self.has_set_services else threshold

    @property
    def needs_events(self) -> bool:
        """Say whether the `fast` engine's recursion cannot express it."""
        return self.is_watched or not self.features <= FAST

    def bare(self) -> Station:
        """Give the same station with no distributions, maxima or costs to measure."""
        return replace(self, **{name: getattr(Station, name) for name in EXTRAS})

    def cost(self, measures: dict[str, float]) -> dict[str, float]:
        """Give the cost per period as a measure, if there are costs and a line to apply them to."""
        if self.server_cost is None or "L" not in measures:
            return {}
        waiting = (self.waiting_cost or 0) * measures["Lq"]
        present = (self.system_cost or 0) * measures["L"]
        return {"cost": self.server_cost * self.servers + (waiting + present)}

    def without_population(self) -> Station:
        """Give a station that is about as busy, for rough estimates.

        A long line thins a population's arrivals much as impatience would.
        """
        if not self.population:
            return self
        rate = self.population / (1 / self.arrival_rate + 1 / self.service_rate)
        patience = None if self.unlimited else min(self.patience or inf, 1 / self.arrival_rate)
        shape, arrivals = shape_of(self.arrivals), self.arrivals
        if shape.mean is not None:  # it would disagree with the new rate
            arrivals = f"gamma:{min(shape.cv, MOST_CV)}" if shape.cv >= LEAST_CV else "constant"
        return replace(
            self, arrival_rate=rate, arrivals=arrivals, patience=patience, population=None
        )


@dataclass(frozen=True)
class Stop:
    """When arrivals end: after so many arrivals, after so many departures, or at a time.

    Everyone admitted is followed until they leave, so W and Wq are never cut short. Time
    averages end with the arrivals, except that a plain `arrivals` run includes its drain.
    `warmup` discards that many of the `arrivals`; the time averages then run from the last
    discarded arrival to the last arrival, since the drain is as untypical as the start.
    `warmup_time` discards those who arrive in so much of the `time`, and time averages begin then.
    """

    arrivals: int | None = None
    departures: int | None = None
    time: float | None = None
    warmup: int = 0
    warmup_time: float = 0.0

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
        _require_positive("warmup", self.warmup_time or None)
        if self.warmup_time and self.warmup_time >= (self.time or 0):
            raise ValueError(f"a warm-up of {self.warmup_time:g} needs a longer time (T) than that")

    @property
    def includes_drain(self) -> bool:
        """Say whether time averages go on until the last customer has left."""
        return self.arrivals is not None and not self.warmup


def expected_length(station: Station, stop: Stop) -> float:
    """Estimate the time at which arrivals end."""
    most = inf if station.unlimited else station.servers * station.service_rate
    pace = min(station.total_rate * max(station.join, default=1), most)
    return stop.time or (stop.departures or 0) / pace + (stop.arrivals or 0) / station.total_rate


def expected_work(station: Station, stop: Stop) -> float:
    """Estimate a run's cost in customers. An observer costs about a quarter of one."""
    return expected_length(station, stop) * (station.total_rate + (station.observer_rate or 0) / 4)


def mixed_rate(priorities: Sequence[float], services: Sequence[tuple[float, str]]) -> float:
    """Give 1 / the mean service time over all the classes, once their services are checked."""
    if len(priorities) != len(services):
        raise ValueError(
            "--class-service needs a service for each rate of --priorities, and has "
            f"{len(services)} for {len(priorities)}"
        )
    for rate, distribution in services:
        _require_positive("a class's service rate", rate)
        _require_mean("a class's service", rate, distribution)
    return fsum(priorities) / fsum(each / rate for each, (rate, _) in zip(priorities, services))


def is_set(distribution: str) -> bool:
    """Say whether a distribution's times take only a few set values."""
    return shape_of(distribution).family in ("constant", "table")


def _require_mean(name: str, rate: float, distribution: str) -> None:
    """Refuse an unknown distribution, or one whose own mean disagrees with the rate."""
    mean = shape_of(distribution).mean
    if mean is not None and not isclose(mean * rate, 1, rel_tol=SAME_MEAN):
        raise ValueError(
            f"{name} {distribution} has a mean of {mean:.7g}, but the rate given means "
            f"{1 / rate:.7g}; the two must agree"
        )


def _require_positive(name: str, value: float | None) -> None:
    """Refuse a value that is given but not a finite number above 0."""
    if value is not None and not 0 < value < inf:
        raise ValueError(f"{name} is {value}; it must be finite and above 0")


def _require_count(name: str, value: int | None) -> None:
    """Refuse a value that is given but not a whole number above 0."""
    if value is not None and not (isinstance(value, int) and value >= 1):
        raise ValueError(f"{name} is {value}; it must be a whole number, 1 or more")
