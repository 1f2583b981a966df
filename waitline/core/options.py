"""The groups of options that several commands share, and what each group builds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from fractions import Fraction
from functools import partial
from itertools import cycle
from random import SystemRandom
from typing import Any

from simulation import Station
from simulation.outcome import Step

from .command import Options, choice, option, preset, switch
from .errors import InputError, refusing
from .inputs import numbers
from .inputs.numbers import CHANNELS, DURATION, FREQUENCY, LOAD, SHARE, TIME
from .inputs.units import read_unit
from .limits import check_station
from .outputs import live
from .parallel.workers import Task, Workers
from .result import Result

VARIANT_SWEEPS = (
    "arrivals", "arrivals_sd", "service", "service_sd", "lines", "within", "patience", "capacity",
    "population",
)  # fmt: skip
MODEL_SWEEPS = (*VARIANT_SWEEPS, "servers", "mu", "lambda")
DISTRIBUTIONS = (
    "exponential (or poisson), constant, erlang:K, gamma:CV or lognormal:CV; or, with no need "
    "for a rate, constant:T, uniform:A,B, triangular:A,MODE,B, normal:MEAN,SD, table:V=P,V=P "
    "or table:A..B"
)
ABSURD_LOAD, ABSURD_STAFF = 20, 2000  # beyond these, a slip in the units is likelier than not


def read_seed(text: str) -> int:
    """Read a seed, or draw one."""
    if text.lower() == "random":
        return SystemRandom().randrange(10**9)
    if not numbers.succeeds(numbers.exact, text.replace(",", "")):
        raise ValueError(f"must be {numbers.SEED.accepted}")
    return numbers.SEED.read(text)


# Distributions are imported only when one is given, so that the four prompts start fast.
def _read_times(what: str, text: str) -> str:
    """Read the distribution of the "arrivals" or the "service"."""
    from .inputs.distributions import carries_mean, read

    name = read(text, arrivals=what == "arrivals")
    if "," in text and not carries_mean(name):  # a decimal comma, or two parameters?
        family, _, cv = name.partition(":")
        live.warn(
            f"--{what} {text} was read as one number, the CV {cv}; for a mean and a deviation, "
            f"write --{what} {family} --{what}-sd T"
        )
    return name


def read_distribution(text: str) -> str:
    """Read the shape of a service time, for a command that has its mean from elsewhere."""
    from .inputs.distributions import BY_DEVIATION, carries_mean, read

    name = read(text)
    if carries_mean(name) or name in BY_DEVIATION:
        raise ValueError(
            "the mean comes from the table or --mean-service here, so give a shape alone: "
            "exponential, constant, erlang:K, gamma:CV or lognormal:CV"
        )
    return name


class Unit(Options):
    """The unit of time."""

    unit: str | None = option(
        "--unit UNIT",
        read_unit,
        "seconds, minutes, hours or days: of the report and of plain values",
    )


class Variant(Unit):
    """The ways in which a station may differ from the assignment's."""

    heading = "its room and its times"

    capacity: int | None = option(
        "--capacity K", CHANNELS, "places, those in service too", "capacity"
    )
    patience: float | None = option(
        "--patience MEAN", DURATION, "mean wait before giving up", "patience"
    )
    within: float | None = option("--within T", TIME, "the longest wait that is on time", "within")
    arrivals: str | None = option(
        "--arrivals D", partial(_read_times, "arrivals"), DISTRIBUTIONS, "arrivals"
    )
    service: str | None = option(
        "--service D", partial(_read_times, "service"), "the same, for service", "service"
    )
    arrivals_sd: float | None = option(
        "--arrivals-sd T",
        TIME,
        "standard deviation of the gaps; gamma, unless D is lognormal or normal",
        "arrivals_sd",
    )
    service_sd: float | None = option("--service-sd T", TIME, "the same, for service", "service_sd")

    def timing(self, what: str, rate: float) -> tuple[float, str]:
        """Give the rate and distribution of the "arrivals" or the "service".

        `rate` is the one that was given, or 0. A distribution's own mean must agree with it.
        """
        name, deviation = getattr(self, what), getattr(self, f"{what}_sd")
        if not name and deviation is None:
            return rate, "exponential"
        from .inputs.distributions import rate_and_name

        with refusing():
            return rate_and_name(name or "", rate, deviation, what)

    def with_unit(self, results: list[Result]) -> list[Result]:
        """Put the deviations that were given among the inputs too."""
        for name in sorted(self.given & {"arrivals_sd", "service_sd"}):
            for result, point in zip(results, cycle(self.points())):
                result.inputs[name] = getattr(point, name)
        return super().with_unit(results)

    def station_with(self, arrival_rate: float, service_rate: float, servers: int) -> Station:
        """Build this variant of a station."""
        arrival_rate, arrivals = self.timing("arrivals", arrival_rate)
        service_rate, service = self.timing("service", service_rate)
        with refusing():
            station = Station(
                arrival_rate,
                service_rate,
                servers,
                self.capacity,
                self.patience,
                self.within,
                arrivals,
                service,
                **self.further(),
            )
        check_station(station)
        return station

    def answered(self, answers: Mapping[str, float]) -> tuple[Station, str | None]:
        """Build the station for a set of four answers, and give its unit too."""
        whole = Model(**vars(self)).in_one_unit(
            arrival_rate=answers["lambda"], service_rate=answers["mu"]
        )
        whole.servers = int(answers["M"])
        return whole.station(), whole.unit

    def further(self) -> dict[str, Any]:
        """Give the station's other fields, for the commands that have options for them."""
        return {}

    def warn_of_units(self, stations: Sequence[Station], staffing: bool = False) -> None:
        """Warn if plain rates make a load so odd that they may be in different units."""
        if self.unit or "load" in self.given or any(s.unlimited for s in stations):
            return
        loads = [s.without_population().total_rate / s.service_rate / s.servers for s in stations]
        if min(loads) > (ABSURD_STAFF if staffing else ABSURD_LOAD) or max(loads) < 1e-4:
            live.warn(
                f"lambda / {'mu' if staffing else '(M x mu)'} is {loads[0]:,.6g}, so the two may "
                "be in different units; write them with units, as in 250/h and 330s"
            )


class Rates(Variant):
    """Lambda and mu, each as a rate, as a mean time, or from a distribution."""

    heading = "the station"

    arrival_rate: float | None = option(
        "--lambda --arrival-rate X", FREQUENCY, "arrivals per period", "lambda", True
    )
    mean_interarrival: float | None = option(
        "--mean-interarrival T", DURATION, "1 / lambda", "lambda"
    )
    service_rate: float | None = option(
        "--mu --service-rate X", FREQUENCY, "customers one channel serves per period", "mu", True
    )
    mean_service: float | None = option("--mean-service T", DURATION, "1 / mu", "mu")

    def optional(self) -> set[str]:
        """Let a rate be left out where the distribution has its own mean.

        A command that finds a rate itself overrides this: `super().optional() | {"mu"}`. Then
        `rates` gives 0 for it. Call `station_with` for each rate that is tried, since the CV
        that a standard deviation stands for depends on the rate.
        """
        from .inputs.distributions import carries_mean

        return {
            rate
            for rate, what in (("lambda", "arrivals"), ("mu", "service"))
            if all(carries_mean(name or "") for name in self.values_of(what))
        }

    def rates(self) -> tuple[float, float]:
        """Give lambda and mu, however they were given."""
        arrival_rate = 1 / self.mean_interarrival if self.mean_interarrival else self.arrival_rate
        service_rate = 1 / self.mean_service if self.mean_service else self.service_rate
        return (
            self.timing("arrivals", arrival_rate or 0.0)[0],
            self.timing("service", service_rate or 0.0)[0],
        )


class Model(Rates):
    """A whole station: the rates and the channels."""

    heading = "the station"

    servers: int | None = option("-M --servers --channels M", CHANNELS, "channels", "servers", True)
    load: float | None = option("--load --rho X", LOAD, "lambda / (M x mu), for lambda", "lambda")

    def station(self) -> Station:
        """Build the station."""
        (arrival_rate, service_rate), servers = self.rates(), self.servers or 1
        if self.load:  # in decimals, so that 0.1 x 3 x 1 is 0.3
            arrival_rate = float(Fraction(str(self.load)) * servers * Fraction(str(service_rate)))
        return self.station_with(arrival_rate, service_rate, servers)


class Spread(Options):
    """The seed of a simulation, and where it runs."""

    heading = "the simulation"

    seed: int = preset(1, option("--seed SEED", read_seed, "a whole number, or random"))
    jobs: int | None = option(
        "--jobs N", numbers.JOBS, "processes (default: all cores for a large job)", "workers"
    )
    scheduler: str | None = option(
        "--scheduler ADDRESS", str, "run on this Dask cluster", "workers"
    )

    def spread(
        self,
        tasks: Sequence[Task],
        work: float,
        engine: str,
        nested: bool = False,
        traced: bool = False,
    ) -> list[Any]:
        """Run a command's tasks. If few and `nested`, their replications are spread instead."""
        if ((self.jobs or 1) > 1 or self.scheduler) and len(tasks) == 1 and not nested:
            live.warn("--jobs and --scheduler spread sweeps and replications; this is one run")
        with (
            live.progress_bar(not traced) as progress,
            Workers(self.jobs, self.scheduler, progress) as workers,
        ):
            if nested and len(tasks) < 8:
                return [task(workers=workers) for task in tasks]
            return workers.map(tasks, work, engine)


class Engine(Options):
    """The choice of engine."""

    heading = "the simulation"

    engine: str | None = option("--engine events|fast", choice("events", "fast"), "same results")


class Estimate(Spread, Engine):
    """How a station's measures are estimated: by one run, or by many."""

    heading = "the simulation"

    warmup: float | None = option(
        "--warmup N", numbers.COUNT_OR_ZERO, "discard the first N of the n"
    )
    replications: int | None = option(
        "--replications R", numbers.REPLICATIONS, "runs, for intervals"
    )
    precision: float | None = option(
        "--precision P", SHARE, "run until W and Wq are this precise: 1%"
    )
    trace: bool = switch("--trace", "list every event")

    def repeats(self) -> bool:
        """Say whether each station is run many times."""
        return bool(self.replications or self.precision)

    def chosen_engine(self, needs_events: bool = False) -> str:
        """Choose the engine: the event loop, unless the work is in bulk and `fast` can do it."""
        bulk = self.repeats() or self.sweeps
        engine = self.engine or ("fast" if bulk and not needs_events else "events")
        if self.trace and (bulk or engine == "fast"):
            raise InputError(
                "--trace follows one run of the events engine; it cannot go with a sweep, "
                "--replications, --precision or --engine fast"
            )
        return engine

    def tracer(self) -> AbstractContextManager[Callable[[Step], None] | None]:
        """Give the function that lists the events, if they are wanted."""
        return live.tracer(self.commentary()) if self.trace else nullcontext()
